"""The sections of the validation report, a module each. `blocks` yields what a section shows."""
