"""The built-in gettext catalogues."""
