from wetwell_sim.report.pages import render


def test_another_package_can_extend_the_base_page(tmp_path, monkeypatch):
    templates = tmp_path / "other_tools" / "templates"
    templates.mkdir(parents=True)
    (templates.parent / "__init__.py").touch()
    (templates / "sheet.html").write_text(
        '{% extends "base.html" %}{% block kind %}Sheet{% endblock %}'
        "{% block title %}{{ name }}{% endblock %}"
        '{% block content %}{{ tr("For {name}", name=name) }}{% endblock %}'
    )
    monkeypatch.syspath_prepend(tmp_path)
    html = render("other_tools:sheet.html", name="A&{B}")
    assert "<h1>A&amp;{B}</h1>" in html
    assert "For A&amp;{B}" in html
    assert "--ink" in html
