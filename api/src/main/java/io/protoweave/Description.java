package io.protoweave;

import static java.util.Objects.requireNonNull;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What a class or an object has, by name alone, so that reading it loads no class. {@link
 * #toString} lays it out for people.
 *
 * <pre>{@code
 * for (Description.Step step : Introspection.describe(shop).methods().get("price(int)")) {
 *   System.out.println(step.code() + ", by " + step.by());
 * }
 * }</pre>
 *
 * @see Introspection#describe
 * @see Plugin
 */
public final class Description {
  private final Map<String, Object> facts;

  Description(Map<String, Object> facts) {
    this.facts = facts;
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  private <T> T fact(String name) {
    return (T) requireNonNull(facts.get(name));
  }

  /** Returns the class's name, as {@link Class#getName} gives it. */
  public String name() {
    return fact("name");
  }

  /** Returns the name of its superclass, if it has one. */
  public Optional<String> parent() {
    return Optional.ofNullable((String) facts.get("parent"));
  }

  /** Returns the names of all the supertypes that it was compiled with, nearest first. */
  public List<String> supertypes() {
    return fact("supertypes");
  }

  /** Returns the names of the annotations that the class itself has at run time. */
  public List<String> annotations() {
    return fact("annotations");
  }

  /** Returns the name of each {@link Attribute} and that of its type, ancestors' first. */
  public Map<String, String> attributes() {
    return fact("attributes");
  }

  /**
   * Returns the stack of each method, top first, under a key such as {@code price(int)}. Methods
   * that only {@code Object} has are left out. A {@link Plugin} sees only the bodies as compiled.
   */
  public Map<String, List<Step>> methods() {
    Map<String, List<List<String>>> stacks = fact("methods");
    Map<String, List<Step>> methods = new LinkedHashMap<>();
    stacks.forEach((method, steps) -> methods.put(method, steps.stream().map(Step::new).toList()));
    return Collections.unmodifiableMap(methods);
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder(name());
    parent().ifPresent(parent -> text.append(" extends ").append(parent));
    attributes().forEach((name, type) -> text.append("\n  ").append(type).append(' ').append(name));
    methods()
        .forEach(
            (method, steps) -> {
              text.append("\n  ").append(method);
              steps.forEach(step -> text.append("\n    ").append(step));
            });
    return text.toString();
  }

  /** One part of a method's stack. */
  public static final class Step {
    private final List<String> parts;

    Step(List<String> parts) {
      this.parts = parts;
    }

    /**
     * Returns {@code before}, {@code around}, {@code after}, {@code after_throwing}, {@code layer}
     * or {@code body}.
     */
    public String kind() {
      return parts.get(0);
    }

    /** Returns the method that runs, with its file and line if they are known. */
    public String code() {
      return parts.get(1);
    }

    /** Returns the name of the class whose stack holds this step. */
    public String on() {
      return parts.get(2);
    }

    /** Returns who put it there, for people to read. */
    public String by() {
      return parts.get(3);
    }

    @Override
    public String toString() {
      return kind() + " " + code() + ", by " + by();
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Step step && parts.equals(step.parts);
    }

    @Override
    public int hashCode() {
      return parts.hashCode();
    }
  }
}
