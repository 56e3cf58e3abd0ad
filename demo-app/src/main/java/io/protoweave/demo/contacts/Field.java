package io.protoweave.demo.contacts;

import io.protoweave.mixins.Widget;
import org.jsoup.nodes.Element;
import org.jspecify.annotations.Nullable;

/** A labelled input, with its problem beneath it. The active one has the focus. */
final class Field implements Widget {
  private final String name;

  Field(String name, String label, String value, @Nullable String problem) {
    this.name = name;
    element().expectFirst("label").attr("for", name).text(label);
    input().id(name).attr("name", name).val(value);
    on("activate", event -> input().attr("autofocus", true));
    if (problem != null) {
      showProblem(problem);
    }
  }

  @Override
  public String defaultMarkup() {
    return "<div><label></label><input type='text' dir='auto' autocomplete='off'></div>";
  }

  @Override
  public String defaultCssClass() {
    return "field";
  }

  private Element input() {
    return element().expectFirst("input");
  }

  private void showProblem(String problem) {
    String id = name + "-problem";
    setCssClass("field invalid");
    input().attr("aria-invalid", "true").attr("aria-describedby", id);
    element().appendElement("p").id(id).addClass("problem").attr("role", "alert").text(problem);
  }
}
