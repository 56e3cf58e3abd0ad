package io.protoweave.mixins.internal.html;

import java.util.List;
import org.jsoup.nodes.Element;
import org.jsoup.nodes.Node;
import org.jsoup.nodes.TextNode;
import org.jsoup.parser.Parser;

/** Turns HTML into one element. */
public final class MarkupParser {
  private MarkupParser() {}

  /** Returns the one root element, with no parent. */
  public static Element parse(String html) {
    // Only inside <template> may any element stand first; elsewhere <tr> and <td> are dropped.
    List<Node> roots =
        Parser.parseFragment(html, new Element("template"), "").stream()
            .filter(node -> !(node instanceof TextNode text && text.isBlank()))
            .toList();
    if (roots.size() != 1 || !(roots.get(0) instanceof Element root)) {
      throw new IllegalArgumentException(
          "Markup needs exactly one root element, with nothing beside it: " + html);
    }
    root.remove();
    return root;
  }
}
