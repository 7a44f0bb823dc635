"""Telling what a path holds, and handing it to the right reader."""

import logging
import os
import unicodedata
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path, PurePosixPath

from hartool.errors import InputError
from hartool.reading import hapt, plain_csv, rfid
from hartool.reading.options import Names, ReadOptions, make_options
from hartool.reading.recording import Dataset, Recording, in_natural_order
from hartool.reading.text import Source

log = logging.getLogger(__name__)


def read(
    path: str | os.PathLike[str],
    *,
    subjects: Names | None = None,
    exclude_subjects: Names | None = None,
    channels: Names | None = None,
    rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
    encoding: str | None = None,
) -> Dataset:
    """Read a CSV file, a folder or zip of them, or a known data set as its authors publish it.

    `channels` picks the columns, which may be any numeric ones; without it every accelerometer
    and gyroscope axis is read. `rate_hz` and the units override what the files say.
    """
    options = make_options(
        subjects, exclude_subjects, channels, rate_hz, acc_unit, gyro_unit, encoding
    )
    return read_with(Path(path), options)


def read_with(path: Path, options: ReadOptions) -> Dataset:
    with ExitStack() as stack:
        files = _files(path, stack)
        sources = list(files.values())
        if any(map(hapt.is_signal_file, sources)):
            present = hapt.subjects_in(sources)
            recordings = [_narrowed(r, options) for r in hapt.read_hapt(sources, options)]
        else:
            if any(map(rfid.is_trial_file, sources)):
                recordings = [_narrowed(r, options) for r in rfid.read_rfid(sources, options)]
            else:
                recordings = _read_tables(path, files, options)
            present = {recording.subject for recording in recordings}
    recordings = [recording for recording in recordings if options.wants(recording.subject)]
    _check_subjects(path, options, present - {""}, any_left=bool(recordings))
    dataset = Dataset(tuple(recordings))
    if not options.feature_table:
        _check_channels(path, dataset)
    _check_spellings(dataset)
    return dataset


def _files(path: Path, stack: ExitStack) -> dict[str, Source]:
    """Every file that belongs to the data, by its path below the folder or zip."""
    if not path.exists():
        raise InputError(f"{path} does not exist; name a CSV file, a folder or a zip")
    if path.is_dir():
        return dict(_walk(path))
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{path} is a spreadsheet; save it as CSV")
    if path.suffix.lower() == ".zip":
        try:
            return dict(_walk(zipfile.Path(stack.enter_context(zipfile.ZipFile(path)))))
        except (OSError, zipfile.BadZipFile) as error:
            raise InputError(f"cannot open {path}: {error}; fetch it again") from error
    if hapt.is_signal_file(path):
        stem = path.name.partition("_")[2]
        beside = [path.with_name(name) for name in (f"acc_{stem}", f"gyro_{stem}", "labels.txt")]
        beside.append(path.resolve().parent.parent / "activity_labels.txt")
        return {file.name: file for file in beside if file.is_file()}
    return {path.name: path}


def _walk(folder: Source, below: str = "") -> Iterator[tuple[str, Source]]:
    try:
        entries: dict[str, Source] = {entry.name: entry for entry in folder.iterdir()}
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from error
    for name in in_natural_order(entries):
        entry = entries[name]
        if name.startswith((".", "__MACOSX", "~$")) or _links_back(entry):
            continue
        if entry.is_dir():
            yield from _walk(entry, f"{below}{name}/")
        else:
            yield below + name, entry


def _links_back(entry: Source) -> bool:
    return isinstance(entry, Path) and entry.parent.resolve().is_relative_to(entry.resolve())


def _read_tables(path: Path, files: dict[str, Source], options: ReadOptions) -> list[Recording]:
    tables = {
        PurePosixPath(name): source
        for name, source in files.items()
        if source is path or name.lower().endswith(plain_csv.SUFFIXES)
    }
    if not tables:
        raise InputError(f"{path} holds no CSV file and no known data set; name another path")
    stems = Counter(name.stem for name in tables)
    return [
        recording
        for name, source in tables.items()
        for recording in plain_csv.read_csv(
            source, name.stem if stems[name.stem] == 1 else str(name), options
        )
    ]


def _narrowed(recording: Recording, options: ReadOptions) -> Recording:
    if not options.channels:
        return recording
    return replace(recording, channels=options.channels, values=recording.columns(options.channels))


def _check_subjects(path: Path, options: ReadOptions, present: set[str], any_left: bool) -> None:
    has = f"subjects {', '.join(in_natural_order(present))}" if present else "no subject column"
    if not any_left or (options.exclude_subjects and not present):
        problem = "leaves nothing" if not any_left else "cannot be applied"
        raise InputError(f"{path} has {has}, so the choice of subjects {problem}; change it")
    if absent := ((options.subjects or frozenset()) | options.exclude_subjects) - present:
        log.warning("%s has no subject %s", path, ", ".join(in_natural_order(absent)))


def _check_channels(path: Path, dataset: Dataset) -> None:
    shared = dataset.channels
    if not shared:
        raise InputError(f"the files in {path} have no channel in common; read them apart")
    widest = max(dataset.recordings, key=lambda recording: len(recording.channels))
    if unshared := [channel for channel in widest.channels if channel not in shared]:
        lacking = next(r for r in dataset.recordings if unshared[0] not in r.channels)
        log.warning("%s is left out: %s lacks it", ", ".join(unshared), lacking.name)


def _check_spellings(dataset: Dataset) -> None:
    """Labels that differ so little are usually one activity, but only their author knows."""
    spellings = defaultdict(set)
    for names in {recording.label_names for recording in dataset.recordings}:
        for name in names:
            spellings[unicodedata.normalize("NFKC", name).casefold().rstrip(".")].add(name)
    for alike in islice((names for names in spellings.values() if len(names) > 1), 10):
        log.warning("%s are separate classes; spell them alike if they are one", sorted(alike))
