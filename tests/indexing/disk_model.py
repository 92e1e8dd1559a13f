"""A disk that changes at random, with a plain model of what an index of it must hold.

The model never looks at an index. It writes a second disk, without all that is meant to be out, and
a fresh build of that is the right answer.
"""

import io
import json
import os
import random
import shutil
import zipfile
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

WORDS = [f"w{n}" for n in range(12)] + ["river boat", "garden roses", "the", "café"]
FOLDERS = ["d", "d/a", "d/a/deep", "d/privé", "usb", "usb/b"]
SOURCES = ["d", "usb", "rows.jsonl"]
PHOTO = b"\xff\xd8\xff\xe0\0\x10JFIF\0"
SUFFIXES = {"text": ".txt", "photo": ".jpg", "zip": ".zip", "mbox": ".mbox"}


@dataclass
class Part:
    """A text, a member of an archive, or a message with an attachment."""

    name: str
    text: str
    attached: str
    is_removed: bool = False  # by `lsi remove`
    is_deleted: bool = False  # by a mail program


@dataclass
class File:
    kind: str
    parts: list = field(default_factory=list)
    is_removed: bool = False

    def content(self, as_indexed):
        if self.kind == "text":
            return self.parts[0].text.encode()
        if self.kind == "photo":
            return PHOTO + self.parts[0].text.encode()
        if self.kind == "mbox":
            return b"".join(
                message(p, p.is_deleted or (as_indexed and p.is_removed)) for p in self.parts
            )
        parts = [part for part in self.parts if not (as_indexed and part.is_removed)]
        if self.kind == "jsonl":  # a blank line keeps the later rows where they are
            rows = [json.dumps({"_id": p.name, "text": p.text}) * (p in parts) for p in self.parts]
            return "".join(f"{row}\n" for row in rows).encode()
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w") as archive:
            for part in parts:
                archive.writestr(zipfile.ZipInfo(f"{part.name}.txt"), part.text)
        return data.getvalue()


def message(part, is_deleted):
    return (
        f"From ann@example.org Mon Jan  1 10:00:00 2024\n"
        f"X-Mozilla-Status: 000{9 if is_deleted else 1}\n"
        f"From: ann@example.org\nSubject: {part.name}\nDate: Mon, 1 Jan 2024 10:00:00 +0000\n"
        'Content-Type: multipart/mixed; boundary="cut"\n\n'
        f"--cut\nContent-Type: text/plain; charset=utf-8\n\n{part.text}\n--cut\n"
        'Content-Disposition: attachment; filename="plans.txt"\n'
        "Content-Type: text/plain; charset=utf-8\n\n"
        f"{part.attached}\n--cut--\n\n"
    ).encode()


class Disk:
    """Each action changes the disk or calls the index, and does nothing where it does not apply."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self._numbers = count()
        self.files = {"rows.jsonl": File("jsonl", [self._part() for _ in range(3)])}
        self.links = {}  # to the paths of their targets
        self.excluded = []  # folders
        self.ignored = []  # files
        self.is_unplugged = False
        self.usb = "usb"  # where that source is now
        for folder in FOLDERS:
            Path(folder).mkdir(parents=True)
            self._fixed(f"{folder}/stays{next(self._numbers)}.txt")
        self._save("rows.jsonl")
        for kind in [*SUFFIXES, "text", "text", "mbox"]:
            self.add(None, kind)

    def step(self, index):
        actions = [
            *(self.add, self.edit, self.edit_unseen, self.lose_text, self.append, self.append),
            *(self.rename, self.rename, self.swap, self.rename_folder, self.delete, self.link),
            *(self.back_up, self.delete_mail, self.remove, self.remove, self.remove_part),
            *(self.remove_part, self.restore, self.exclude, self.ignore, self.unplug, self.move),
        ]
        action = self.rng.choice(actions)
        action(index)
        return action.__name__

    def write_as_indexed(self, root):
        shutil.rmtree(root, ignore_errors=True)
        paths = {path: path for path, file in self.files.items() if not file.is_removed}
        paths |= {link: target for link, target in self.links.items() if target in self.files}
        for path, origin in paths.items():
            if path not in self.ignored and not path.startswith(tuple(self.excluded)):
                Path(root, path).parent.mkdir(parents=True, exist_ok=True)
                Path(root, path).write_bytes(self.files[origin].content(as_indexed=True))
        return [Path(root, source) for source in SOURCES]

    def add(self, index, kind=None):
        kind = kind or self.rng.choice([*SUFFIXES])
        path = self._new_path(SUFFIXES[kind])
        self.files[path] = File(
            kind, [self._part() for _ in range(1 + 2 * (kind in ("zip", "mbox")))]
        )
        self._save(path)

    def edit(self, index):
        if path := self._choose("text", "zip", "jsonl"):
            self.rng.choice(self.files[path].parts).text = self._text()
            self._save(path)

    def edit_unseen(self, index):
        """Another file of the same size and time takes its place."""
        if path := self._choose("text"):
            part = self.files[path].parts[0]
            real = self._real(path)
            part.text = part.text.swapcase() if "é" in part.text else part.text[::-1]
            status = real.stat()
            Path("draft").write_bytes(part.text.encode())
            os.utime("draft", ns=(status.st_atime_ns, status.st_mtime_ns))
            os.replace("draft", real)

    def lose_text(self, index):
        if path := self._choose("text", "photo"):
            self.files[path].kind = "photo" if self.files[path].kind == "text" else "text"
            self._save(path)

    def append(self, index):
        if path := self._choose("mbox", "jsonl", "zip"):
            self.files[path].parts.append(self._part())
            self._save(path)

    def delete_mail(self, index):
        """It is marked, or the mailbox is compacted, which gives later messages other numbers."""
        if (path := self._choose("mbox")) and len(live := self._live_parts(path)) > 1:
            self.rng.choice(live).is_deleted = True
            if self.rng.random() < 0.5:
                self.files[path].parts = [p for p in self.files[path].parts if not p.is_deleted]
            self._save(path)

    def rename(self, index):
        if path := self._choose(*SUFFIXES, visible=True):
            suffix = (
                ".text" if path.endswith(".txt") and self.rng.random() < 0.3 else Path(path).suffix
            )
            new = self._new_path(suffix, visible=self._has_removals(path))
            os.rename(self._real(path), self._real(new))
            self.files[new] = self.files.pop(path)

    def swap(self, index):
        one, other = self._choose("text"), self._choose("text")
        is_seen = all(self._is_reachable(path, True) for path in (one, other) if path)
        is_linked = not {one, other}.isdisjoint(self.links.values())
        has_removals = one and (self._has_removals(one) or self._has_removals(other))
        if one != other and not (has_removals and (is_linked or not is_seen)):
            self.files[one], self.files[other] = self.files[other], self.files[one]
            for old, new in [
                (self._real(one), "draft"),
                (self._real(other), self._real(one)),
                ("draft", self._real(other)),
            ]:
                os.rename(old, new)

    def rename_folder(self, index):
        old = next(f"d/{name}/" for name in os.listdir("d") if name.startswith("a"))
        if not any(path.startswith(old) for path in [*self.excluded, *self.ignored]):
            new = f"d/a{next(self._numbers)}/"
            os.rename(old, new)
            self.files = {path.replace(old, new, 1): file for path, file in self.files.items()}

    def delete(self, index):
        if path := self._choose(*SUFFIXES):
            os.remove(self._real(path))
            del self.files[path]

    def link(self, index):
        """To a file, which may go later; and to a folder, which is never followed."""
        if (
            (path := self._choose("text", visible=True))
            and path.startswith("d/")
            and not self._has_removals(path)
        ):
            link = f"d/link{next(self._numbers)}.txt"
            os.symlink(path.removeprefix("d/"), link)
            self.links[link] = path
            os.symlink(
                os.path.dirname(path.removeprefix("d/")) or ".", f"d/latest{next(self._numbers)}"
            )

    def back_up(self, index):
        if path := self._choose("text"):
            shutil.copy(self._real(path), f"{self._real(path)}{self.rng.choice(['~', '.bak'])}")

    def remove(self, index):
        path = self._choose(*SUFFIXES, visible=True)
        if path and not self.files[path].is_removed and path not in self.links.values():
            index.remove(
                self.rng.choice([self._id(path), self._real(path), self._real(path).absolute()])
            )
            self.files[path].is_removed = True

    def remove_part(self, index):
        path = self._choose("zip", "mbox", "jsonl", visible=True)
        if path and not self.files[path].is_removed and len(live := self._live_parts(path)) > 1:
            file = self.files[path]
            part = self.rng.choice(live)
            number = file.parts.index(part) + 1
            ids = {"zip": f"{self._id(path)}/{part.name}.txt", "mbox": f"{self._id(path)}#{number}"}
            index.remove(ids.get(file.kind, part.name))
            part.is_removed = True

    def restore(self, index):
        if (path := self._choose(*SUFFIXES, "jsonl", visible=True)) and self._has_removals(path):
            index.update(self._real(path))
            for thing in (self.files[path], *self.files[path].parts):
                thing.is_removed = False

    def exclude(self, index):
        """As a shell completes it. New globs replace the old."""
        self.excluded = self.rng.choice([["d/privé/"], []])
        typed = [
            self.rng.choice([path, os.path.abspath(path), f"./{path}"]) for path in self.excluded
        ]
        index.update(exclude=typed)

    def ignore(self, index):
        path = self._choose(*SUFFIXES)
        self.ignored = [path] if path and path.startswith("d/") else []
        Path("d/.lsiignore").write_text("".join(f"{path[1:]}\n" for path in self.ignored), "utf-8")

    def unplug(self, index):
        """What it held stays, and nothing in it changes meanwhile."""
        if self.is_unplugged:
            shutil.rmtree(self.usb, ignore_errors=True)
            os.rename("away", self.usb)
        else:
            os.rename(self.usb, "away")
            if self.rng.random() < 0.5:
                os.mkdir(self.usb)
        self.is_unplugged = not self.is_unplugged

    def move(self, index):
        if not self.is_unplugged:
            old = self.usb
            self.usb = f"drive{next(self._numbers)}"
            os.rename(old, self.usb)
            assert not index.update(self.usb)

    def _fixed(self, path):
        """One that no action touches, so that its folder is never empty."""
        self.files[path] = File("text", [self._part()])
        self._save(path)

    def _part(self):
        return Part(f"p{next(self._numbers)}", self._text(), self._text())

    def _text(self):
        words = self.rng.choices(WORDS, k=self.rng.choice([4, 8, 12, 12, 500]))
        return f"only{next(self._numbers)}x\n{' '.join(words)}"

    def _choose(self, *kinds, visible=False):
        paths = [
            path
            for path, file in self.files.items()
            if file.kind in kinds and "stays" not in path and self._is_reachable(path, visible)
        ]
        return self.rng.choice(paths) if paths else None

    def _new_path(self, suffix, visible=False):
        folders = {f"{os.path.dirname(path)}/" for path in self.files if "stays" in path}
        folder = self.rng.choice([f for f in sorted(folders) if self._is_reachable(f, visible)])
        return f"{folder}n{next(self._numbers)}{suffix}"

    def _is_reachable(self, path, visible):
        is_hidden = path in self.ignored or path.startswith(tuple(self.excluded))
        return not (self.is_unplugged and path.startswith("usb/")) and not (visible and is_hidden)

    def _live_parts(self, path):
        return [part for part in self.files[path].parts if not (part.is_removed or part.is_deleted)]

    def _has_removals(self, path):
        return self.files[path].is_removed or any(p.is_removed for p in self.files[path].parts)

    def _id(self, path):
        return path.partition("/")[2]

    def _real(self, path):
        return Path(self.usb + path[3:] if path.startswith("usb/") else path)

    def _save(self, path):
        Path("draft").write_bytes(self.files[path].content(as_indexed=False))
        os.replace("draft", self._real(path))
