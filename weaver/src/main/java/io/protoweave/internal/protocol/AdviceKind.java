package io.protoweave.internal.protocol;

import java.util.ArrayList;
import java.util.List;

/**
 * The kinds of advice, one for each of the api's advice annotations. This is the only list of them.
 * Code that treats them differently uses a switch expression without {@code default}, so that a new
 * constant fails to compile wherever a decision is needed.
 */
public enum AdviceKind {
  BEFORE("Before"),
  AROUND("Around"),
  AFTER("After"),
  AFTER_THROWING("AfterThrowing");

  /** The descriptors of all the advice annotations. */
  public static final List<String> DESCRIPTORS = descriptors();

  private final String descriptor;
  private final String spelled;

  AdviceKind(String annotation) {
    this.descriptor = "Lio/protoweave/" + annotation + ";";
    this.spelled = "@" + annotation;
  }

  private static List<String> descriptors() {
    List<String> all = new ArrayList<>();
    for (AdviceKind kind : values()) {
      all.add(kind.descriptor);
    }
    return List.copyOf(all);
  }

  /** Returns the descriptor of the annotation, as a class file has it. */
  public String descriptor() {
    return descriptor;
  }

  /** Returns the annotation as it is written in source, for messages. */
  public String spell() {
    return spelled;
  }
}
