package io.protoweave.mixins;

import io.protoweave.mixins.internal.FollowUpActions;
import io.protoweave.mixins.internal.html.MarkupParser;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jsoup.nodes.Element;
import org.jspecify.annotations.Nullable;

/** A widget's element and flags. */
final class WidgetState implements Cloneable {
  private static final Pattern WORD = Pattern.compile("\\S+");

  /** A change of one flag, which is named after its CSS class. */
  enum Turn {
    ACTIVATE("beforeActivate", "activate", "active", true),
    DEACTIVATE("beforeDeactivate", "deactivate", "active", false),
    ENABLE("beforeEnable", "enable", "disabled", false),
    DISABLE("beforeDisable", "disable", "disabled", true);

    private final String before;
    private final String after;
    private final String flag;
    private final boolean raises;

    Turn(String before, String after, String flag, boolean raises) {
      this.before = before;
      this.after = after;
      this.flag = flag;
      this.raises = raises;
    }
  }

  private final Set<String> flags = new HashSet<>();
  private final List<String> addedClasses = new ArrayList<>();
  private @Nullable String markup;
  private @Nullable String cssClass;
  private @Nullable Element element;
  private boolean destroyed;
  private boolean goesWithAncestor;

  void setMarkup(String markup) {
    if (element != null) {
      throw new IllegalStateException(
          "This widget's element has been made. Set its markup before you first use it.");
    }
    MarkupParser.parse(markup);
    this.markup = markup;
  }

  void setCssClass(String cssClass) {
    this.cssClass = cssClass;
    if (element != null) {
      replaceClasses(element, cssClass);
    }
  }

  private void replaceClasses(Element target, String names) {
    addedClasses.stream().filter(name -> !flags.contains(name)).forEach(target::removeClass);
    addedClasses.clear();
    for (String name : WORD.matcher(names).results().map(MatchResult::group).toList()) {
      if (!target.classNames().contains(name)) {
        target.addClass(name);
        addedClasses.add(name);
      }
    }
  }

  Element element(Widget widget) {
    if (element == null) {
      Element made = MarkupParser.parse(markup == null ? widget.defaultMarkup() : markup);
      replaceClasses(made, cssClass == null ? widget.defaultCssClass() : cssClass);
      element = made;
    }
    return element;
  }

  @SuppressWarnings("ReferenceEquality")
  void render(Widget widget, Element host, @Nullable Element sibling) {
    requireAlive(widget);
    Element own = widget.element();
    if (sibling != null && sibling.parent() != host) {
      throw new IllegalArgumentException(
          "The sibling <" + sibling.tagName() + "> is not a child of <" + host.tagName() + ">.");
    }
    for (Element up = host; up != null; up = up.parent()) {
      if (up == own) {
        throw new IllegalArgumentException("A widget cannot be rendered into its own element.");
      }
    }
    if (sibling == null) {
      host.appendChild(own);
    } else if (sibling != own) {
      own.remove();
      sibling.before(own);
    }
    widget.fire("render");
  }

  boolean has(Turn turn) {
    return flags.contains(turn.flag) == turn.raises;
  }

  boolean turn(Widget widget, Turn turn) {
    requireAlive(widget);
    Element own = widget.element();
    if (has(turn) || widget.fire(turn.before).isDefaultPrevented() || destroyed) {
      return false;
    }
    if (turn.raises) {
      flags.add(turn.flag);
      own.addClass(turn.flag);
    } else {
      flags.remove(turn.flag);
      own.removeClass(turn.flag);
    }
    widget.fire(turn.after);
    return true;
  }

  /**
   * Destroys a widget. The topmost widget loops over all descendants, so a deep tree cannot
   * overflow the call stack.
   */
  void destroy(Widget widget) {
    if (destroyed) {
      return;
    }
    destroyed = true;
    if (element != null) {
      element.remove();
    }
    List<Runnable> steps = new ArrayList<>();
    if (goesWithAncestor) {
      steps.add(() -> new Event("destroy", widget, null).deliver(List.of(widget)));
    } else {
      for (Node node : widget.descendants()) {
        if (node instanceof Widget beneath) {
          steps.add(() -> beneath._state(WidgetState.class).goWithAncestor(beneath));
        }
      }
      steps.add(() -> widget.fire("destroy"));
    }
    steps.add(() -> widget.setParent(null));
    FollowUpActions.runAll(steps);
  }

  private void goWithAncestor(Widget widget) {
    goesWithAncestor = true;
    try {
      widget.destroy();
    } finally {
      goesWithAncestor = false;
    }
  }

  boolean isDestroyed() {
    return destroyed;
  }

  private void requireAlive(Widget widget) {
    if (destroyed) {
      throw new IllegalStateException("This " + widget.getClass().getName() + " is destroyed.");
    }
  }

  /** Two widgets cannot share an element, so a clone makes its own. */
  @Override
  public WidgetState clone() {
    WidgetState fresh = new WidgetState();
    fresh.markup = markup;
    fresh.cssClass = cssClass;
    return fresh;
  }
}
