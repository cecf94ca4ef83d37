import re

import engraving_pictures


def test_the_script_draws_each_picture_that_the_manual_shows(tmp_path):
    engraving_pictures.main(tmp_path)
    page = engraving_pictures.FOLDER.with_suffix(".md").read_text(encoding="utf-8")
    drawn = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()}
    assert sorted(drawn) == sorted(re.findall(r"\(engraving/(.*?)\)", page))
    assert all('class="note"' in picture for picture in drawn.values())
