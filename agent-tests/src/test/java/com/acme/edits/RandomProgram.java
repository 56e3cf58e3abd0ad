package com.acme.edits;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * One version of a random program: an interface and four classes, with fields, constructors,
 * methods, lambdas and anonymous classes. Each decision has a name, and each version makes a few of
 * them anew, so that it reads like an edit of the last.
 */
record RandomProgram(long seed, int version) {
  /** Each type with its supertype, which is {@code I} for {@code A}. */
  private static final Map<String, String> PARENTS = Map.of("A", "I", "B", "A", "C", "B", "D", "A");

  private static final List<String> CLASSES = List.of("A", "B", "C", "D");
  private static final List<String> CONSTRUCTORS = List.of("", "int a", "long a, String b");
  private static final List<String> ARGUMENTS = List.of("", "3", "4L, \"five\"");
  private static final int METHODS = 4;

  /**
   * Where an expression stands. A method calls only those of a lower level, so that every call
   * ends.
   */
  private record Place(String type, int level, boolean isStatic) {}

  String home() {
    return "p" + seed;
  }

  private int pick(String decision, int choices) {
    int made = version;
    while (made > 0
        && new SplittableRandom(Objects.hash(seed, decision, -made) * 31L).nextInt(8) > 0) {
      made--;
    }
    return new SplittableRandom(Objects.hash(seed, decision, made)).nextInt(choices);
  }

  private boolean has(String type, String member) {
    return pick(type + "." + member, 3) > 0;
  }

  private boolean inherits(String type, String method) {
    return type != null && (has(type, method) || inherits(PARENTS.get(type), method));
  }

  private List<Integer> constructors(String type) {
    List<Integer> present =
        IntStream.range(0, CONSTRUCTORS.size()).filter(i -> has(type, "new" + i)).boxed().toList();
    return present.isEmpty() ? List.of(0) : present;
  }

  private String arguments(String type, String decision) {
    List<Integer> present = constructors(type);
    return ARGUMENTS.get(present.get(pick(decision, 6) % present.size()));
  }

  String source() {
    StringBuilder text =
        new StringBuilder(
            "package " + home() + "; import java.util.*; import java.util.function.*;\n");
    text.append(probe()).append("enum Colour { RED, GREEN, BLUE }\ninterface I {\n");
    for (int level = 0; level < METHODS; level++) {
      if (has("I", "v" + level)) {
        text.append(
            "default int v%d(int x) { return %s; }%n"
                .formatted(level, expression("I.v" + level, new Place("I", level, false), 2)));
      }
    }
    text.append("}\n");
    CLASSES.forEach(type -> text.append(type(type)));
    return text.toString();
  }

  /**
   * It uses the objects of its first call too, which must keep working though their results may
   * differ.
   */
  private String probe() {
    StringBuilder calls = new StringBuilder();
    for (String type : CLASSES) {
      for (int constructor : constructors(type)) {
        calls.append(
            "{ %s made = new %1$s(%s); if (first) OLD.add(made);%n"
                .formatted(type, ARGUMENTS.get(constructor)));
        for (String view = type; view != null; view = PARENTS.get(view)) {
          for (int level = 0; level < METHODS; level++) {
            calls.append(
                inherits(view, "v" + level)
                    ? "all.add(((%s) made).v%d(%d));".formatted(view, level, level + 2)
                    : "");
          }
        }
        calls.append("}\n");
      }
    }
    String old =
        IntStream.range(0, METHODS)
            .filter(level -> inherits("A", "v" + level))
            .mapToObj(level -> "old.v" + level + "(1);")
            .collect(Collectors.joining());
    return "class Probe { static final List<A> OLD = new ArrayList<>(); static Object show() { boolean first = OLD.isEmpty(); List<Integer> all = new ArrayList<>();%n%s for (A old : OLD) { %s } return all; } }%n"
        .formatted(calls, old);
  }

  private String type(String type) {
    StringBuilder text =
        new StringBuilder(
            "class "
                + type
                + (type.equals("A") ? " implements " : " extends ")
                + PARENTS.get(type)
                + " {\n");
    for (int level = 0; level < METHODS; level++) {
      String at = type + level;
      if (has(type, "s" + level)) {
        text.append(
            "%s static int s%s(int x) { return %s; }%n"
                .formatted(
                    modifier(at + "s", "private", ""),
                    at,
                    expression(at + "s", new Place(type, level, true), 2)));
      }
      if (has(type, "K" + level)) {
        text.append(
            "static final Integer K%s = %s;%n"
                .formatted(
                    at,
                    expression(at + "K", new Place(type, level, true), 1)
                        .replaceAll("\\bx\\b", "2")));
      }
      if (has(type, "f" + level)) {
        text.append(
            "%s %s f%s = %d;%n"
                .formatted(
                    modifier(at + "f", "private", "", "volatile"),
                    modifier(at + "t", "int", "int", "short"),
                    at,
                    pick(at + "=", 9)));
      }
      if (has(type, "p" + level)) {
        text.append(
            "private int p%s(int x) { return %s; }%n"
                .formatted(at, expression(at + "p", new Place(type, level, false), 2)));
      }
      if (has(type, "v" + level)) {
        text.append(
            "public %s int v%d(int x) { return %s; }%n"
                .formatted(
                    modifier(at + "v", "", "", "synchronized"),
                    level,
                    expression(at + "v", new Place(type, level, false), 2)));
      }
    }
    for (int constructor : constructors(type)) {
      String decision = type + "new" + constructor;
      String first =
          type.equals("A") ? "" : "super(" + arguments(PARENTS.get(type), decision) + ");";
      if (constructor > constructors(type).get(0) && pick(decision + "this", 2) == 0) {
        first = "this(" + ARGUMENTS.get(constructors(type).get(0)) + ");";
      }
      String sets =
          has(type, "f0")
              ? "f"
                  + type
                  + "0 += "
                  + (constructor == 0 ? "" : "a + ")
                  + pick(decision + "sets", 9)
                  + ";"
              : "";
      text.append("%s(%s) { %s %s }%n".formatted(type, CONSTRUCTORS.get(constructor), first, sets));
    }
    return text.append("}\n").toString();
  }

  private String modifier(String decision, String... choices) {
    return choices[pick(decision + " modifier", choices.length)];
  }

  private String expression(String decision, Place place, int depth) {
    if (depth == 0) {
      return use(decision, place);
    }
    String left = expression(decision + "l", place, depth - 1);
    String right = expression(decision + "r", place, depth - 1);
    return switch (pick(decision + " form", 9)) {
      case 0 -> "((IntSupplier) () -> %s).getAsInt()".formatted(left);
      case 1 ->
          "new IntSupplier() { public int getAsInt() { return %s; } }.getAsInt()".formatted(left);
      case 2 -> "(%s %% 2 == 0 ? %s : 7)".formatted(left, right);
      case 3 ->
          "(switch (Colour.values()[Math.floorMod(%s, 3)]) { case %s -> %s; default -> 1; })"
              .formatted(left, modifier(decision, "RED", "GREEN", "BLUE"), right);
      case 4 -> "(\"\" + %s + %s).hashCode()".formatted(left, right);
      default -> "(%s * 31 + %s)".formatted(left, right);
    };
  }

  private String use(String decision, Place place) {
    String type = place.type();
    int level = pick(decision + " level", METHODS);
    boolean isLower = level < place.level();
    boolean isClass = !type.equals("I");
    boolean isLowerInClass = isClass && isLower;
    String at = type + level;
    String other = modifier(decision + " other", CLASSES.toArray(String[]::new));
    List<String> uses =
        new ArrayList<>(List.of("x", String.valueOf(pick(decision + " number", 99))));
    BiConsumer<Boolean, String> offer = (isThere, use) -> uses.add(isThere ? use : "x");
    offer.accept(isLowerInClass && has(type, "s" + level), "s" + at + "(x + 1)");
    offer.accept(
        isLowerInClass && has(type, "s" + level),
        "((IntUnaryOperator) " + type + "::s" + at + ").applyAsInt(x)");
    offer.accept(isLowerInClass && has(type, "K" + level), "K" + at + ".intValue()");
    if (!place.isStatic()) {
      offer.accept(has(other, "K" + level), other + ".K" + other + level + ".intValue()");
      offer.accept(isClass && has(type, "f" + level), "++f" + at);
      offer.accept(isLowerInClass && has(type, "p" + level), "p" + at + "(x)");
      offer.accept(isLower && inherits(type, "v" + level), "v" + level + "(x + 1)");
      offer.accept(
          isLower && inherits(type, "v" + level),
          "((IntUnaryOperator) " + type + ".this::v" + level + ").applyAsInt(x)");
      offer.accept(
          isLower && inherits(other, "v" + level),
          "new " + other + "(" + arguments(other, decision) + ").v" + level + "(x)");
      boolean canCallSuper =
          isClass
              && !type.equals("A")
              && !decision.matches(".*p[lr]*")
              && inherits(PARENTS.get(type), "v" + place.level());
      offer.accept(canCallSuper, type + ".super.v" + place.level() + "(x)");
      offer.accept(canCallSuper, type + ".super.v" + place.level() + "(x + 1)");
    }
    return uses.get(pick(decision + " use", uses.size()));
  }
}
