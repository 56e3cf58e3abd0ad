package io.protoweave.internal.transform.read;

import io.protoweave.internal.protocol.ApiNames;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AnnotationNode;

/**
 * The annotations that matter on one declaration: for each descriptor, the values of its elements.
 */
public record Annotations(Map<String, Map<String, List<String>>> values) {
  static final Annotations NONE = new Annotations(Map.of());

  static Annotations of(@Nullable List<AnnotationNode> nodes) {
    if (nodes == null) {
      return NONE;
    }
    Map<String, Map<String, List<String>>> all = new HashMap<>();
    for (AnnotationNode node : nodes) {
      if (ApiNames.isAnnotation(node.desc)
          || node.desc.equals(ApiNames.INTRINSIC)
          || node.desc.equals(ApiNames.CALLER_SENSITIVE)) {
        Map<String, List<String>> elements = new HashMap<>();
        for (int i = 0; node.values != null && i < node.values.size(); i += 2) {
          elements.put((String) node.values.get(i), texts(node.values.get(i + 1)));
        }
        all.put(node.desc, Map.copyOf(elements));
      }
    }
    return new Annotations(Map.copyOf(all));
  }

  private static List<String> texts(Object value) {
    List<String> texts = new ArrayList<>();
    for (Object item : value instanceof List<?> list ? list : List.of(value)) {
      if (item instanceof Type type) {
        texts.add(type.getInternalName());
      } else if (item instanceof AnnotationNode take) {
        for (String element : List.of("from", "method", "as")) {
          texts.add(of(List.of(take)).text(take.desc, element, ""));
        }
      } else {
        texts.add(item instanceof String[] enumConstant ? enumConstant[1] : item.toString());
      }
    }
    return List.copyOf(texts);
  }

  public boolean has(String descriptor) {
    return values.containsKey(descriptor);
  }

  /**
   * Returns an element as text: classes by internal name, enums by constant, a {@code @Take} as
   * three texts. Empty if not given.
   */
  public List<String> element(String descriptor, String name) {
    return values.getOrDefault(descriptor, Map.of()).getOrDefault(name, List.of());
  }

  /** Returns an element that has one value. */
  public String text(String descriptor, String name, String otherwise) {
    List<String> texts = element(descriptor, name);
    return texts.isEmpty() ? otherwise : texts.get(0);
  }

  /** Returns these with one more, or with more elements for one that is there. */
  Annotations with(String descriptor, Map<String, List<String>> elements) {
    Map<String, List<String>> merged = new HashMap<>(values.getOrDefault(descriptor, Map.of()));
    merged.putAll(elements);
    Map<String, Map<String, List<String>>> all = new HashMap<>(values);
    all.put(descriptor, Map.copyOf(merged));
    return new Annotations(Map.copyOf(all));
  }

  Annotations without(List<String> descriptors) {
    Map<String, Map<String, List<String>>> kept = new HashMap<>(values);
    kept.keySet().removeAll(descriptors);
    return new Annotations(Map.copyOf(kept));
  }
}
