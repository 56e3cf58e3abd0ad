package io.protoweave.demo;

import io.protoweave.After;
import io.protoweave.Proto;
import io.protoweave.Result;
import java.util.ArrayList;
import java.util.List;

/** A marker: any class that implements it gets an audit trail, and records each sale in it. */
interface Audited extends Proto {
  /** Each object gets one of these, on first use. */
  final class Trail {
    final List<String> entries = new ArrayList<>();
  }

  default List<String> trail() {
    return _state(Trail.class).entries;
  }

  @After("sell")
  default void recordSale(@Result int total, int count) {
    trail().add(count + " for " + total);
  }
}
