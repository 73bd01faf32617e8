"""The instruments a study can ask: the built-in ones and its own, in every language they have."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from scoring.errors import InputError
from scoring.files.instrument_file import load_instrument
from scoring.files.toml_source import KeyPath, load_toml, mistake_at, suggestion
from scoring.instrument import Instrument
from scoring.pictures import picture_problem
from scoring.wording import PARAPHRASE as PARAPHRASE
from scoring.wording import Wording, base_language, language_key, nearest_language, worded

_HOME = Path(__file__).parent

# An instrument in each of its languages, its own language first.
Wordings = dict[str, Instrument]


class Library:
    def __init__(self, study_dir: Path | None = None) -> None:
        self._instruments = {id: dict(wordings) for id, wordings in _built_in().items()}
        if study_dir is not None:
            _add_folder(self._instruments, study_dir)

    @property
    def ids(self) -> tuple[str, ...]:
        return tuple(sorted(self._instruments))

    def get(self, id: str, language: str = "en") -> Instrument:
        """The instrument in this language, or failing that in its own."""
        return in_language(list(self._wordings(id).values()), language)

    def languages(self, id: str) -> tuple[str, ...]:
        return tuple(each.language for each in self._wordings(id).values())

    def known_wordings(self, id: str) -> list[Instrument]:
        """Whatever words a file of answers may use: English first, then the others, then former ones."""
        now = [self.get(id, language) for language in ("en", *self.languages(id))]
        paraphrased = {
            (each.version, base_language(each.language)) for each in now if each.wording == PARAPHRASE
        }
        shipped = (*_built_in().get(id, {}).values(), *_formerly_worded())
        former = (each for each in shipped if (each.version, each.language) in paraphrased)
        return list(dict.fromkeys([*now, *former]))

    def _wordings(self, id: str) -> Wordings:
        if id not in self._instruments:
            raise InputError(f'there is no instrument "{id}"; use one of: {", ".join(self.ids)}')
        return self._instruments[id]


def in_language(wordings: Sequence[Instrument], language: str) -> Instrument:
    """The wording in this language, else in another region's form of it, else the first."""
    tags = [each.language for each in wordings]
    return wordings[tags.index(nearest_language(tags, language))]


@cache
def _built_in() -> dict[str, Wordings]:
    instruments: dict[str, Wordings] = {}
    _add_folder(instruments, _HOME)
    return instruments


@cache
def _formerly_worded() -> list[Instrument]:
    """The built-in instruments in words that an earlier release used."""
    files = ((path, load_toml(path, Wording)) for path in _toml_files(_HOME / "wording" / "first_release"))
    return [
        worded(Library().get(each.instrument, each.language), each, path, PARAPHRASE) for path, each in files
    ]


def _toml_files(folder: Path) -> Iterable[Path]:
    # Editors and macOS leave hidden companions beside a file.
    paths = sorted(path for path in folder.glob("*") if not path.name.startswith((".", "~")))
    for path in paths:
        # Notepad adds an ending that Windows then hides; passing over the file would ask the wrong words.
        if path.name.lower().endswith(".toml.txt"):
            raise InputError(f"{path}: ends in .txt, so it would not be used; rename it to {path.stem}")
    return [path for path in paths if path.suffix.lower() == ".toml"]


def _add_folder(instruments: dict[str, Wordings], folder: Path) -> None:
    homes: dict[str, Path] = {}
    for path in _toml_files(folder / "instruments"):
        instrument = load_instrument(path)
        if homes.setdefault(instrument.id, path) != path:
            raise mistake_at(
                path, ("id",), f"{homes[instrument.id].name} has this id too; change or remove one"
            )
        shown = enumerate(item.picture for item in instrument.items)
        _check_pictures(folder, path, {("items", at, "picture"): each.file for at, each in shown if each})
        instruments[instrument.id] = {language_key(instrument.language): instrument}
    originals = {id: list(wordings.values()) for id, wordings in instruments.items()}
    for path in _toml_files(folder / "wording"):
        wording = load_toml(path, Wording)
        id, language = wording.instrument, language_key(wording.language)
        if id not in originals:
            raise mistake_at(
                path,
                ("instrument",),
                f'there is no instrument "{id}" (delete this file if unneeded); {suggestion(id, originals)}',
            )
        if (home := homes.setdefault(f"{id} in {language}", path)) != path:
            raise mistake_at(path, ("language",), f"{home.name} words {id} in this language too; remove one")
        instruments[id][language] = _laid_over(originals[id], wording, path)
        own = wording.pictures.items()
        _check_pictures(
            folder, path, {("pictures", item, "file"): each.file for item, each in own if each.file}
        )


def _check_pictures(folder: Path, path: Path, names: dict[KeyPath, str]) -> None:
    # The built-in ones are checked by the tests, so that no start waits for them.
    for place, name in names.items() if folder != _HOME else ():
        if problem := picture_problem(folder, name):
            raise mistake_at(path, place, problem)


def _laid_over(known: Sequence[Instrument], wording: Wording, path: Path) -> Instrument:
    # The authors' text borrows nothing from this project's translation.
    under = known[0] if wording.original else in_language(known, wording.language)
    stays_a_paraphrase = under.wording == PARAPHRASE and not wording.original
    return worded(under, wording, path, PARAPHRASE if stays_a_paraphrase else path.name)


def find_wordings(name: str | Path, study_dir: Path | None = None) -> list[Instrument]:
    """An instrument named by id or by its file, in each of its wordings, the nearest to English first."""
    if isinstance(name, Path) or name.lower().endswith(".toml"):
        if (folder := Path(name).parent).name == "wording":
            raise InputError(
                f"{name}: is a wording file; name the instrument's id, and add --study {folder.parent}"
            )
        return [load_instrument(Path(name))]
    return open_library(study_dir).known_wordings(name.strip().lower().replace("-", "_"))


def open_library(study_dir: Path | None) -> Library:
    """The library of a folder that a user named, which must therefore exist."""
    if study_dir is not None and not study_dir.is_dir():
        raise InputError(f"{study_dir}: is not a folder; name the study's folder, which holds instruments/")
    return Library(study_dir)
