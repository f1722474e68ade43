"""GraphML. networkx's reader expands entities, and merges parallel edges that share a key."""

from collections.abc import Mapping
from xml.parsers import expat

from dadgame.errors import DadgameError
from dadgame.io.formats.base import Contents
from dadgame.io.formats.graphs import Elements, Record, graph_contents
from dadgame.io.tabular.tables import check_size
from dadgame.limits import MAX_NESTING

_STRUCTURE = {"node": ("id",), "edge": ("source", "target")}
_CAPTIONS = ("NodeLabel", "EdgeLabel")


def read(name: str, text: str) -> Contents:
    """The file's one graph."""
    reader = _Reader(name)
    try:
        reader.parser.Parse(text.lstrip().encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise DadgameError(
            f"{name}, line {error.lineno}: the XML is broken ({expat.ErrorString(error.code)}). "
            "Mend it there, or export the file again."
        ) from None
    return graph_contents("GraphML", reader.found["edge"], reader.found["node"], reader.directed)


class _Reader:
    """Collects nodes and edges as the parser meets them, without building a tree."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.found = {"node": Elements(name), "edge": Elements(name)}
        self.directed: bool | None = None
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._entity
        self._open: list[str] = []
        self._graphs = self._defaulted = 0
        self._titles: dict[str, str] = {}
        self._defaults: dict[str, Record] = {"node": {}, "edge": {}}
        self._record: Record = {}
        self._key: Mapping[str, str] = {}
        self._title = ""
        self._pieces: list[str] = []
        self._caption: list[str] = []

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag, inside = tag.rpartition(":")[2], self._open
        if not inside and tag != "graphml":
            raise self._refusal(f"this is XML, but <{tag:.40}> is not GraphML", "Export it so")
        if len(inside) > MAX_NESTING:
            raise self._refusal(f"elements nest over {MAX_NESTING} deep", "Export it again")
        if "data" in inside:
            self._start_drawing(tag, given)
            tag = "caption" if tag in _CAPTIONS else ""
        elif tag in ("data", "default"):
            self._pieces = []
            self._title = self._title_of(given) if tag == "data" else ""
        elif tag in _STRUCTURE:
            self._start_record(tag, given)
        elif tag == "key":
            self._key = given
            self._titles[given.get("id", "")] = given.get("attr.name", given.get("id", ""))
        elif tag == "graph":
            self._start_graph(given)
        elif tag == "hyperedge":
            raise self._refusal("hyperedges are not modeled", "Replace it by a node with edges")
        inside.append(tag)

    def _start_drawing(self, tag: str, given: dict[str, str]) -> None:
        """Of what yEd keeps inside a value, only a node's place, labels and arrows are of use."""
        if tag == "Geometry" and "node" in self._open:
            for axis in given.keys() & {"x", "y"}:
                self._record.setdefault(axis, given[axis])
        elif tag == "Arrows" and self.directed:  # yEd calls every graph directed
            back, forth = (given.get(end, "none") != "none" for end in ("source", "target"))
            if back or not forth:
                self._record["arrows"] = "reverse" if back and not forth else "both"
        elif tag in _CAPTIONS:
            self._caption = []

    def _start_graph(self, given: dict[str, str]) -> None:
        if self._graphs:
            what = "nested graphs" if "graph" in self._open else "several graphs in one file"
            raise self._refusal(f"{what} are not modeled", "Export one flat graph")
        self._graphs += 1
        if "edgedefault" in given:
            kind = given["edgedefault"].strip().lower()
            if kind not in ("directed", "undirected"):
                raise self._refusal(f"edgedefault is {kind!r:.40}", "Write directed or undirected")
            self.directed = kind == "directed"

    def _start_record(self, tag: str, given: dict[str, str]) -> None:
        self._defaulted += len(self._defaults[tag])
        check_size(self.name, cells=self._defaulted)
        self._record = {key: given.get(key, "").strip() for key in _STRUCTURE[tag]}
        self._record |= self._defaults[tag]
        if "directed" in given:
            self._record["directed"] = given["directed"]
        self.found[tag].add(self._record, self.parser.CurrentLineNumber)

    def _title_of(self, given: dict[str, str]) -> str:
        if (key := given.get("key", "")) not in self._titles:
            raise self._refusal(f"the data key {key!r:.40} is not declared", "Add its <key>")
        return self._titles[key]

    def _text(self, piece: str) -> None:
        if self._open[-1] in ("data", "default"):
            self._pieces.append(piece)
        elif self._open[-1] == "caption":
            self._caption.append(piece)

    def _end(self, _: str) -> None:
        tag = self._open.pop()
        if tag == "data" and (owner := self._open[-1]) in _STRUCTURE:
            self._record[_apart(self._title, owner)] = "".join(self._pieces).strip()
        elif tag == "caption" and not self._record.get("label"):
            self._record["label"] = " ".join("".join(self._caption).split())
        elif tag == "default":
            title = self._titles.get(self._key.get("id", ""), "")
            for owner, defaults in self._defaults.items():
                if self._key.get("for", "all") in (owner, "all"):
                    defaults[_apart(title, owner)] = "".join(self._pieces).strip()

    def _entity(self, *_: object) -> None:
        raise self._refusal("XML entities are not expanded", "Write their text in place")

    def _refusal(self, cause: str, remedy: str) -> DadgameError:
        return DadgameError(
            f"{self.name}, line {self.parser.CurrentLineNumber}: {cause}. {remedy}."
        )


def _apart(title: str, owner: str) -> str:
    """An attribute's name, kept apart from the graph's own `id`, `source` and `target`."""
    return f"data {title}" if title in _STRUCTURE[owner] else title
