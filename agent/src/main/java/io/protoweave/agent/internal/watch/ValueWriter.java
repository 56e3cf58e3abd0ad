package io.protoweave.agent.internal.watch;

import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Writes one value for a {@link ValueFormatter}, and keeps track of the limits while it does. */
final class ValueWriter {
  /** Objects and containers that are nested more deeply are shown only by their class. */
  static final int MOST_DEPTH = 3;

  static final int MOST_ELEMENTS = 20;
  static final int MOST_FIELDS = 30;

  /** No further element or field is begun once the text is this long. */
  static final int MOST_LENGTH = 2000;

  private static final String MORE = "...";

  private final ValueFormatter formatter;
  private final StringBuilder out = new StringBuilder();
  private Notation notation;

  ValueWriter(ValueFormatter formatter, Notation notation) {
    this.formatter = formatter;
    this.notation = notation;
  }

  String write(@Nullable Object value) {
    value(value, 0);
    return out.toString();
  }

  /** Writes only the fields of an object, in braces. */
  String writeFields(Object object) {
    out.append('{');
    fields(object, 1, true);
    return out.append('}').toString();
  }

  private void value(@Nullable Object value, int depth) {
    int start = out.length();
    try {
      if (value == null) {
        out.append("null");
      } else if (!scalar(value)) {
        composite(value, depth);
      }
    } catch (RuntimeException e) {
      // Another thread is changing the value, or its constructor has not finished.
      out.setLength(start);
      notation.word(out, ValueFormatter.UNREADABLE);
    }
  }

  /** Writes a value that has no parts, or returns false if this one has. */
  private boolean scalar(Object value) {
    if (value instanceof String text) {
      notation.string(out, ValueFormatter.cut(text));
    } else if (JdkValues.isBoxed(value)) {
      boxed(value);
    } else if (value instanceof StringBuilder || value instanceof StringBuffer) {
      notation.string(out, formatter.textOfBuilder(value));
    } else {
      String text = JdkValues.textOf(value);
      if (text == null) {
        return false;
      }
      notation.word(out, ValueFormatter.cut(text));
    }
    return true;
  }

  private void boxed(Object value) {
    if (value instanceof Character) {
      notation.word(out, notation == Notation.JSON ? value.toString() : "'" + value + "'");
    } else if (value instanceof Number number && !Double.isFinite(number.doubleValue())) {
      notation.word(out, value.toString());
    } else {
      out.append(value);
    }
  }

  private void composite(Object value, int depth) {
    if (value instanceof Throwable thrown) {
      String message = formatter.throwables.messageOf(thrown);
      String name = thrown.getClass().getName();
      notation.word(out, message == null ? name : name + ": " + ValueFormatter.cut(message));
      return;
    }
    JdkContainers.Contents contents =
        value.getClass().isArray() ? elementsOf(value) : formatter.containers.contentsOf(value);
    if (contents == null) {
      object(value, depth);
    } else if (depth >= MOST_DEPTH && contents.size() != 0) {
      String size = contents.size() < 0 ? MORE : "size=" + contents.size();
      notation.word(out, typeOf(value) + "{" + size + "}");
    } else if (contents.isMap()) {
      entries(contents, depth + 1);
    } else {
      elements(contents, depth + 1);
    }
  }

  private static JdkContainers.Contents elementsOf(Object array) {
    int length = Array.getLength(array);
    List<@Nullable Object> first = new ArrayList<>();
    for (int i = 0; i < length && i <= MOST_ELEMENTS; i++) {
      first.add(Array.get(array, i));
    }
    return new JdkContainers.Contents(first.iterator(), length, false);
  }

  private void elements(JdkContainers.Contents contents, int depth) {
    out.append('[');
    for (int shown = 0; contents.items().hasNext(); shown++) {
      out.append(shown == 0 ? "" : notation.comma());
      if (isFull(shown, MOST_ELEMENTS)) {
        notation.word(out, MORE + " " + rest(contents.size(), shown));
        break;
      }
      value(contents.items().next(), depth);
    }
    out.append(']');
  }

  private void entries(JdkContainers.Contents contents, int depth) {
    Set<String> keys = new HashSet<>();
    out.append('{');
    for (int shown = 0; contents.items().hasNext(); shown++) {
      out.append(shown == 0 ? "" : notation.comma());
      if (isFull(shown, MOST_ELEMENTS)) {
        more(rest(contents.size(), shown), keys);
        break;
      }
      Map.Entry<?, ?> entry = (Map.Entry<?, ?>) contents.items().next();
      if (notation == Notation.JSON) {
        name(keyText(entry.getKey(), depth), keys);
      } else {
        value(entry.getKey(), depth);
        out.append(notation.colon());
      }
      value(entry.getValue(), depth);
    }
    out.append('}');
  }

  /** The keys of a JSON object are strings, so any other key is given in the text notation. */
  private String keyText(@Nullable Object key, int depth) {
    if (key instanceof String text) {
      return ValueFormatter.cut(text);
    }
    int start = out.length();
    notation = Notation.TEXT;
    value(key, depth);
    notation = Notation.JSON;
    String text = out.substring(start);
    out.setLength(start);
    return ValueFormatter.cut(text);
  }

  private void object(Object value, int depth) {
    String type = typeOf(value);
    if (depth >= MOST_DEPTH) {
      notation.word(out, type + "{" + MORE + "}");
    } else if (notation == Notation.JSON) {
      notation.word(out.append("{\"@type\":"), type);
      fields(value, depth + 1, false);
      out.append('}');
    } else {
      notation.word(out, type).append('{');
      fields(value, depth + 1, true);
      out.append('}');
    }
  }

  private void fields(Object object, int depth, boolean startsList) {
    List<ObjectFields.Shown> all = formatter.fields.get(object.getClass());
    Set<String> names = new HashSet<>();
    for (int shown = 0; shown < all.size(); shown++) {
      out.append(shown == 0 && startsList ? "" : notation.comma());
      if (isFull(shown, MOST_FIELDS)) {
        more(rest(all.size(), shown), names);
        break;
      }
      ObjectFields.Shown field = all.get(shown);
      name(field.name(), names);
      if (field.getter() == null) {
        notation.word(out, field.remark());
      } else {
        value(field.read(object), depth);
      }
    }
  }

  /** Writes a key. A repeated one gets a number, since a JSON reader would keep only the last. */
  private void name(String name, Set<String> taken) {
    String unique = name;
    for (int number = 2; !taken.add(unique); number++) {
      unique = name + "#" + number;
    }
    notation.word(out, unique).append(notation.colon());
  }

  private void more(String rest, Set<String> taken) {
    if (notation == Notation.JSON) {
      name(MORE, taken);
      notation.word(out, rest);
    } else {
      out.append(MORE).append(' ').append(rest);
    }
  }

  private static String rest(int size, int shown) {
    return size > shown ? (size - shown) + " more" : "more";
  }

  private boolean isFull(int shown, int most) {
    return shown >= most || out.length() >= MOST_LENGTH;
  }

  /** {@code Class.getSimpleName} is not used, because it may load the enclosing class. */
  private String typeOf(Object value) {
    String name = value.getClass().getTypeName();
    return ValueFormatter.cut(
        notation == Notation.JSON ? name : name.substring(name.lastIndexOf('.') + 1));
  }
}
