package com.acme.property;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/**
 * A random family of classes, markers and mixins, as Java source and as a model. Each body returns
 * its own name and then what is beneath it, so a call's result spells the stack that it went down.
 */
final class Hierarchy {
  static final List<String> METHODS = List.of("a", "b", "c");

  /** A layer's code: which methods it has, and which it advises. */
  record Code(String name, Set<String> methods, Set<String> advised) {}

  /** A marker interface, which may extend an earlier one. */
  record Marker(Code code, Marker parent) {}

  /** A class; the first has no parent. */
  record Type(Code code, Type parent, boolean marked, List<Marker> markers, List<Code> mixins) {}

  final List<Type> types = new ArrayList<>();
  final List<Code> mixins = new ArrayList<>();
  private final List<Marker> markers = new ArrayList<>();
  private final StringBuilder source =
      new StringBuilder("import io.protoweave.*;\npublic class Family {\n");
  private final Random random;

  Hierarchy(Random random) {
    this.random = random;
    addType(
        new Type(
            new Code("C0", Set.copyOf(METHODS), Set.of()),
            null,
            random.nextBoolean(),
            List.of(),
            List.of()));
    for (int i = 0; i < 5; i++) {
      addMixin(code("M" + i, 0.5, 0.25));
    }
    for (int i = 0; i < 3; i++) {
      addMarker(
          new Marker(
              code("I" + i, 0.5, 0.2), i > 0 && random.nextBoolean() ? pick(markers) : null));
    }
    for (int i = 1; i < 8; i++) {
      Type parent = pick(types);
      boolean marked = parent.marked() || random.nextInt(3) > 0;
      List<Marker> carried = marked ? some(markers) : List.of();
      addType(
          new Type(
              code("C" + i, 0.4, marked ? 0.2 : 0),
              parent,
              marked,
              carried,
              marked ? some(mixins) : List.of()));
    }
  }

  String source() {
    return source + "}";
  }

  <T> T pick(List<T> items) {
    return items.get(random.nextInt(items.size()));
  }

  private <T> List<T> some(List<T> items) {
    List<T> shuffled = new ArrayList<>(items);
    Collections.shuffle(shuffled, random);
    return List.copyOf(shuffled.subList(0, random.nextInt(3)));
  }

  private Code code(String name, double methodChance, double adviceChance) {
    return new Code(name, subset(methodChance), subset(adviceChance));
  }

  private Set<String> subset(double chance) {
    return METHODS.stream()
        .filter(any -> random.nextDouble() < chance)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  private void addMixin(Code code) {
    mixins.add(code);
    source.append(
        "public static class %s extends Mixin<C0> { %s"
            .formatted(code.name(), random.nextBoolean() ? "int state;" : ""));
    addMembers(
        code,
        "public",
        method ->
            pick(
                List.of(
                    "_super." + method + "()",
                    "_super()",
                    "((java.util.function.Supplier<String>) () -> _super()).get()")));
  }

  private void addMarker(Marker marker) {
    markers.add(marker);
    source.append(
        "public interface %s extends %s {"
            .formatted(
                marker.code().name(),
                marker.parent() == null ? "Proto" : marker.parent().code().name()));
    addMembers(marker.code(), "default", method -> "_super()");
  }

  private void addType(Type type) {
    types.add(type);
    if (!type.mixins().isEmpty()) {
      source.append(
          type.mixins().stream()
              .map(mixin -> mixin.name() + ".class")
              .collect(Collectors.joining(", ", "@With({", "}) ")));
    }
    source.append("public static class ").append(type.code().name());
    source.append(type.parent() == null ? "" : " extends " + type.parent().code().name());
    source.append(type.marked() ? " implements Proto" : "");
    type.markers().forEach(marker -> source.append(", ").append(marker.code().name()));
    source.append(" {");
    for (String method : type.parent() == null ? List.<String>of() : METHODS) {
      source.append(
          "public String above%s%s() { return super.%s(); }\n"
              .formatted(type.code().name(), method, method));
    }
    addMembers(
        type.code(),
        "public",
        method ->
            type.parent() == null ? "\"\"" : type.marked() ? "_super()" : "super." + method + "()");
  }

  private void addMembers(Code code, String modifier, UnaryOperator<String> beneath) {
    for (String method : code.methods()) {
      source.append(
          "%s String %s() { return \"%s \" + %s; }\n"
              .formatted(modifier, method, code.name(), beneath.apply(method)));
    }
    for (String method : code.advised()) {
      source.append(
          "@After(\"%s\") private String on%s(@Result String rest) { return \"@%s \" + rest; }\n"
              .formatted(method, method, code.name()));
    }
    source.append("}\n");
  }
}
