"""The licences of what the page comes with."""

import re
import tomllib

from realtime.server.site import WEB
from tests.support.daemon import ROOT

TITLES = ("GNU LESSER GENERAL PUBLIC LICENSE", "SIL OPEN FONT LICENSE", "PERMISSION IS HEREBY")


def test_each_part_is_named_and_has_its_licence_beside_it():
    index = (WEB / "licenses.txt").read_text(encoding="utf-8")
    named = set(re.findall(r"[a-z-]+-license\.txt", index))
    assert named == {path.name for path in (WEB / "vendor").glob("*-license.txt")}
    for name in named:
        text = (WEB / "vendor" / name).read_text(encoding="utf-8").upper()
        assert any(title in text for title in TITLES), name

    verovio = (WEB / "vendor" / "verovio-toolkit-wasm.js").read_bytes()
    fonts = {font.decode() for font in re.findall(rb"/data/(\w+)\.css", verovio)}
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for part in {"Verovio", "VexFlow", "Inter", "Academico", "Leipzig"} | fonts:
        assert part in index
        assert part in readme


def test_the_metadata_names_them():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert set(project["license"].split(" AND ")) == {"MIT", "LGPL-3.0-or-later", "OFL-1.1"}
    assert "realtime/web/licenses.txt" in project["license-files"]
