package io.protoweave.internal.transform.emit;

import static io.protoweave.internal.transform.emit.EmittedClass.calls;
import static io.protoweave.internal.transform.emit.EmittedClass.sites;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Mixin;
import io.protoweave.Shadow;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.tree.MethodNode;

/** Which call sites become table sites. */
class TableSiteEmitterTest {
  static class Shop {
    long total;
  }

  static class Booking extends Mixin<Shop> {
    @Shadow long total;

    @SuppressWarnings("UnusedMethod")
    private Object book(long amount) {
      total = amount;
      return this;
    }
  }

  private final List<String> rows = new ArrayList<>();

  private EmittedClass withTable(boolean isIncluded, int capacity) {
    return EmittedClass.weave(Booking.class)
        .withTableSites(
            isIncluded,
            (spec, descriptor, form) -> {
              if (rows.size() == capacity) {
                return -1;
              }
              rows.add(spec.kind() + " " + form);
              return rows.size() - 1;
            });
  }

  @Test
  void aShadowFindsItsLayerAndThenItsStep() {
    MethodNode book = withTable(true, 10).method("book");
    assertThat(rows).containsExactly("SHADOW BY_LAYER", "LAYER FIXED");
    assertThat(sites(book)).isEmpty();
    assertThat(calls(book)).containsExactly("site", "call", "site", "call");
  }

  @Test
  void aSiteThatGetsNoRowIsACallSite() {
    assertThat(sites(withTable(true, 0).method("book"))).containsExactly("SHADOW");
    assertThat(sites(withTable(true, 1).method("book"))).containsExactly("LAYER");
  }

  @Test
  void aMixinThatNoClassIncludesKeepsItsCallSites() {
    assertThat(sites(withTable(false, 10).method("book"))).containsExactly("SHADOW");
    assertThat(rows).isEmpty();
  }
}
