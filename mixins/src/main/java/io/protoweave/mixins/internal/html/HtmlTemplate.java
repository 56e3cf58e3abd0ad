package io.protoweave.mixins.internal.html;

import java.util.LinkedHashSet;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jsoup.nodes.Attribute;
import org.jsoup.nodes.CDataNode;
import org.jsoup.nodes.Element;
import org.jsoup.nodes.Node;
import org.jsoup.nodes.TextNode;

/**
 * Markup with placeholders. It is parsed before any value is known, and values go into the parsed
 * tree in one pass, so none is ever read as markup or as another placeholder.
 */
public final class HtmlTemplate {
  private static final String OPEN = "${";
  private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\$\\{|\\$\\{([^}]*)(}?)");

  /**
   * Browsers run the content of these, or read it without decoding escapes. The last two, of SVG,
   * can write a link into another element.
   */
  private static final Set<String> RAW_ELEMENTS =
      Set.of(
          "script",
          "style",
          "xmp",
          "iframe",
          "noembed",
          "noframes",
          "noscript",
          "plaintext",
          "animate",
          "set");

  private static final Pattern CODE_ATTRIBUTE = Pattern.compile("on.+|srcdoc|style");

  private static final Pattern URL_ATTRIBUTE =
      Pattern.compile("(xlink:)?href|src|(form)?action|data");

  private static final Pattern SCRIPT_URL =
      Pattern.compile(
          "(?i)[\\x00-\\x20]*(javascript:|vbscript:|data:(?!image/(png|jpeg|gif|webp)))");
  private static final Pattern IGNORED_IN_URL = Pattern.compile("[\\t\\n\\r]");

  /**
   * The boolean attributes of HTML and its companion standards, obsolete ones included. jsoup's own
   * list lacks many of them.
   */
  private static final Pattern BOOLEAN_ATTRIBUTE =
      Pattern.compile(
          "allowfullscreen|allowpaymentrequest|alpha|async|autofocus|autoplay|checked|compact"
              + "|controls|credentialless|declare|default|defer|disabled|disablepictureinpicture"
              + "|disableremoteplayback|formnovalidate|headingreset|hidden|inert|ismap|itemscope"
              + "|loop|multiple|muted|nohref|nomodule|noresize|noshade|novalidate|nowrap|open"
              + "|playsinline|readonly|required|reversed|scoped|seamless|selected"
              + "|shadowroot(clonable|customelementregistry|delegatesfocus|serializable)"
              + "|sortable|switch|truespeed|typemustmatch|webkitdirectory");

  private final Element root;
  private final Set<String> names = new LinkedHashSet<>();

  /**
   * Parses a template. It rejects a placeholder in any position where its value could be
   * interpreted as code or markup.
   */
  public HtmlTemplate(String html) {
    root = MarkupParser.parse(html);
    // CDATA has no escapes, so a value with "]]>" would end it. Plain text means the same.
    for (CDataNode section : root.nodeStream(CDataNode.class).toList()) {
      if (section.getWholeText().contains(OPEN)) {
        section.replaceWith(new TextNode(section.getWholeText()));
      }
    }
    root.forEachNode(this::inspect);
  }

  public Set<String> names() {
    return names;
  }

  private void inspect(Node node) {
    if (node instanceof Element element) {
      refuse(element.tagName(), "a tag's name");
      if (RAW_ELEMENTS.contains(element.normalName())) {
        refuse(element.outerHtml(), "<" + element.normalName() + ">");
      }
      element.attributes().forEach(this::inspect);
    } else if (node instanceof TextNode text) {
      collect(text.getWholeText());
    } else {
      refuse(node.outerHtml(), "a comment");
    }
  }

  private void inspect(Attribute attribute) {
    String key = attribute.getKey().toLowerCase(Locale.ROOT);
    refuse(key, "an attribute's name");
    if (CODE_ATTRIBUTE.matcher(key).matches() || isScriptUrl(key, attribute.getValue())) {
      refuse(attribute.getValue(), "the code in " + key);
    }
    collect(attribute.getValue());
  }

  private static void refuse(String text, String place) {
    if (text.contains(OPEN)) {
      throw new IllegalArgumentException(
          "A placeholder cannot stand in "
              + place
              + ", where its value would not stay text. Use content or a data- attribute: "
              + text);
    }
  }

  private void collect(String text) {
    for (Matcher found = PLACEHOLDER.matcher(text); found.find(); ) {
      if (found.group(1) != null) {
        if (found.group(2).isEmpty()) {
          throw new IllegalArgumentException(
              "The placeholder " + found.group() + " is not closed. For a plain ${, write $${.");
        }
        names.add(found.group(1));
      }
    }
  }

  /** Returns a new element, in which each placeholder is replaced by the text for its name. */
  public Element fill(Function<String, String> values) {
    Element filled = root.clone();
    filled.forEachNode(
        node -> {
          if (node instanceof TextNode text && text.getWholeText().contains(OPEN)) {
            text.text(replace(text.getWholeText(), values));
          } else if (node instanceof Element element && element.attributesSize() > 0) {
            element.attributes().asList().forEach(attribute -> fill(element, attribute, values));
          }
        });
    return filled;
  }

  /**
   * Fills one attribute. A boolean attribute such as {@code checked} is true whenever it is
   * present, so it is removed for an empty or false value.
   */
  private static void fill(Element element, Attribute attribute, Function<String, String> values) {
    if (attribute.getValue().contains(OPEN)) {
      String value = replace(attribute.getValue(), values);
      String key = attribute.getKey().toLowerCase(Locale.ROOT);
      if (BOOLEAN_ATTRIBUTE.matcher(key).matches() && (value.isEmpty() || value.equals("false"))) {
        element.removeAttr(attribute.getKey());
      } else {
        element.attr(attribute.getKey(), isScriptUrl(key, value) ? "about:invalid" : value);
      }
    }
  }

  private static String replace(String text, Function<String, String> values) {
    return PLACEHOLDER
        .matcher(text)
        .replaceAll(
            found ->
                Matcher.quoteReplacement(
                    found.group(1) == null ? OPEN : values.apply(found.group(1))));
  }

  private static boolean isScriptUrl(String key, String value) {
    return URL_ATTRIBUTE.matcher(key).matches()
        && SCRIPT_URL.matcher(IGNORED_IN_URL.matcher(value).replaceAll("")).lookingAt();
  }
}
