"""Reads a page's form as a browser would send it."""

from html.parser import HTMLParser


class _Form(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.skipped, self.open = {}, [], None

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        name = attributes.get("name")
        if tag in ("template", "fieldset"):
            self.skipped.append(tag == "template" or "disabled" in attributes)
        elif any(self.skipped):
            return
        elif tag == "input" and (attributes.get("type") != "checkbox" or "checked" in attributes):
            self.values[name] = attributes.get("value", "on")
        elif tag in ("textarea", "select"):
            self.open = tag, name
            if tag == "textarea":
                self.values[name] = ""
        elif tag == "option" and ("selected" in attributes or self.open[1] not in self.values):
            self.values[self.open[1]] = attributes["value"]

    def handle_endtag(self, tag):
        if tag in ("template", "fieldset"):
            self.skipped.pop()
        elif tag in ("textarea", "select"):
            self.open = None

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.values[self.open[1]] += data


def form_values(response):
    form = _Form()
    form.feed(response.content.decode())
    return form.values
