"""Gathers the site's pages: the README, and every file that its links lead to.

The pages are plain Markdown that also reads well on GitHub, so none holds a Sphinx directive.
"""

import posixpath
import re
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LINK = re.compile(r"(?<=\]\()(?![a-z]+:|#)[^)#\s]+")
"""The path in a link to another file."""
PICTURES = (".png", ".jpg", ".svg")
LANGUAGES = {".py": "python", ".json": "json", ".toml": "toml", ".cff": "yaml", ".yml": "yaml"}


def gather() -> tuple[dict[str, str], set[str]]:
    """Each page's Markdown by its name in the site, and the pictures that they show."""
    texts, pictures, found_in = {}, set(), {"README.md": ""}
    waiting = ["README.md"]
    for path in waiting:
        texts[path] = as_markdown(path)
        for target in targets(path, texts[path]):
            if target.startswith("../") or not (ROOT / target).is_file():
                raise SystemExit(f"{path} links to {target}, which is no file of this project.")
            if target.endswith(PICTURES):
                pictures.add(target)
            elif target not in found_in:
                found_in[target] = path
                waiting.append(target)

    pages = {}
    listed = {path for links in sections(texts["README.md"]).values() for path in links.values()}
    for path, text in texts.items():
        text = _relink(path, text)
        if path in listed:  # its own folder's files, such as the examples, stand under it
            below = [each for each in texts if found_in[each] == path and _is_below(each, path)]
            text += toctree({_title(texts[each]): page_name(each) for each in below})
        elif path != "README.md":
            text = "---\norphan: true\n---\n" + text
        pages[page_name(path)] = text
    return pages, pictures


def sections(readme: str) -> dict[str, dict[str, str]]:
    """The table under the `readme`'s heading Manual, as {section: {title: path}}."""
    table = readme.partition("\n## Manual\n")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| (.+?) \| (.*\]\(.*) \|$", table, re.M)
    return {
        section: {
            title[0].upper() + title[1:]: path
            for title, path in re.findall(r"\[(.+?)\]\((.+?)\)", links)
        }
        for section, links in rows
    }


def toctree(links: dict[str, str], caption: str = "") -> str:
    """The directive that puts `links`, {title: page}, in the sidebar under a `caption`."""
    if not links:
        return ""
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    entries = [f"{title.replace('`', '')} </{page}>" for title, page in links.items()]
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""])


def page_name(path: str) -> str:
    """The name in the site of the file at `path`."""
    if path == "README.md":
        return "index.md"
    return path if path.endswith(".md") else f"{path}.md"


def targets(path: str, text: str) -> list[str]:
    """The files that the links in `text` lead to, if it stands at `path`."""
    prose = re.sub(r"^(`{3,}).*?^\1", "", text, flags=re.M | re.S)
    return [_resolve(path, link) for link in LINK.findall(prose)]


def as_markdown(path: str) -> str:
    """The file at `path` as a page: a lesson as prose and code, and any other file as a listing."""
    file = ROOT / path
    text = file.read_text(encoding="utf-8")
    if file.suffix == ".md":
        return text
    if not text.startswith("# %% [markdown]"):
        return f"# {file.name}\n\n{_fenced(text, LANGUAGES.get(file.suffix, 'text'))}"
    cells = []
    for cell in re.split(r"^# %%", text, flags=re.M)[1:]:
        kind, _, body = cell.partition("\n")
        if "[markdown]" in kind:
            prose = textwrap.dedent(re.sub(r"^#", "", body, flags=re.M))
            cells.append(prose.strip() + "\n")
        else:
            cells.append(_fenced(body, "python"))
    return "\n".join(cells)


def _fenced(code: str, language: str) -> str:
    return f"````{language}\n{code.strip()}\n````\n"


def _resolve(path: str, link: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(path), link))


def _relink(path: str, text: str) -> str:
    """Point each link at its target's page."""
    real = set(targets(path, text))

    def to_page(link: re.Match[str]) -> str:
        target = _resolve(path, link[0])
        if target not in real or target.endswith(PICTURES):
            return link[0]
        return posixpath.relpath(page_name(target), posixpath.dirname(path) or ".")

    return LINK.sub(to_page, text)


def _is_below(path: str, index: str) -> bool:
    folder, _, name = index.rpartition("/")
    return name == "README.md" and path.startswith(f"{folder}/") and not path.endswith(".md")


def _title(text: str) -> str:
    return text.partition("\n")[0].removeprefix("# ")
