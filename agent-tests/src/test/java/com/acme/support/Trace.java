package com.acme.support;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Records what fixtures do, in order. */
public final class Trace {
  private static final List<String> EVENTS = Collections.synchronizedList(new ArrayList<>());

  private Trace() {}

  public static void add(Object event) {
    EVENTS.add(String.valueOf(event));
  }

  /** Returns what is recorded while an action runs. */
  public static List<String> of(Runnable action) {
    EVENTS.clear();
    action.run();
    return List.copyOf(EVENTS);
  }
}
