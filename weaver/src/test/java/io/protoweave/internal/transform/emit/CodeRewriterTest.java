package io.protoweave.internal.transform.emit;

import static io.protoweave.internal.transform.emit.EmittedClass.calls;
import static io.protoweave.internal.transform.emit.EmittedClass.opcodes;
import static io.protoweave.internal.transform.emit.EmittedClass.sites;
import static io.protoweave.internal.transform.emit.EmittedClass.weave;
import static org.assertj.core.api.Assertions.assertThat;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ANEWARRAY;
import static org.objectweb.asm.Opcodes.ATHROW;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.INVOKEDYNAMIC;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.LRETURN;
import static org.objectweb.asm.Opcodes.MONITORENTER;
import static org.objectweb.asm.Opcodes.MONITOREXIT;

import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.Shadow;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.objectweb.asm.tree.MethodNode;

/** The uses of the api in mixins and marked classes. */
class CodeRewriterTest {
  static class Shop {
    private int rate;

    int price(int count) {
      return rate * count;
    }

    String name() {
      return "shop";
    }
  }

  static class Discount extends Mixin<Shop> {
    @Shadow int rate;
    private int uses;

    public int price(int count) {
      return _super.price(count);
    }

    public String name() {
      return _super();
    }

    int readsShadow() {
      return rate;
    }

    int readsOwnField() {
      return uses;
    }

    Shop readsSelf() {
      return self;
    }

    Object leaksThis() {
      return this;
    }

    synchronized long locked(boolean early) {
      if (early) {
        return 1;
      }
      return 2;
    }
  }

  @ParameterizedTest
  @CsvSource({
    "price, TARGET LAYER TYPED_SUPER, TYPED_SUPER",
    "name, TARGET LAYER MIXIN_SUPER, MIXIN_SUPER",
    "readsShadow, SHADOW, SHADOW"
  })
  void aUseOfTheTargetBecomesACallSiteInTheMethodAndItsTwin(
      String method, String inMethod, String inTwin) {
    EmittedClass woven = weave(Discount.class);
    assertThat(sites(woven.method(method))).containsExactly(inMethod.split(" ", -1));
    assertThat(sites(woven.copyOf(method))).containsExactly(inTwin);
    assertThat(calls(woven.method(method))).doesNotContain("_super", "price");
  }

  @Test
  void aTwinNeedsNoSiteToReachItsTargetOrItsState() {
    EmittedClass woven = weave(Discount.class);
    assertThat(sites(woven.method("readsSelf"))).containsExactly("SELF");
    assertThat(sites(woven.copyOf("readsSelf"))).isEmpty();
    assertThat(sites(woven.method("readsOwnField"))).containsExactly("FIELD");
    assertThat(opcodes(woven.copyOf("readsOwnField")))
        .endsWith(GETFIELD, IRETURN)
        .doesNotContain(INVOKEDYNAMIC);
  }

  @Test
  void aMethodThatNeedsARealInstanceHasNoTwin() {
    assertThat(weave(Discount.class).copied())
        .containsExactlyInAnyOrder("price", "name", "readsShadow", "readsOwnField", "readsSelf");
  }

  @Test
  void aSynchronizedMethodLocksTheTargetAndUnlocksItOnEachWayOut() {
    MethodNode method = weave(Discount.class).method("locked");
    assertThat(method.access & ACC_SYNCHRONIZED).isZero();
    assertThat(sites(method)).containsExactly("MONITOR");
    assertThat(opcodes(method))
        .filteredOn(Set.of(MONITORENTER, MONITOREXIT, LRETURN, ATHROW)::contains)
        .containsExactly(
            MONITORENTER, MONITOREXIT, LRETURN, MONITOREXIT, LRETURN, MONITOREXIT, ATHROW);
  }

  static class Marked extends Shop implements Proto {
    @Override
    int price(int count) {
      return _super(count > 0 ? count : 1);
    }

    StringBuilder notes() {
      return _state(StringBuilder.class);
    }
  }

  @Test
  void aMarkedClassCallsSuperAndStateThroughSitesWithoutAnArray() {
    EmittedClass woven = weave(Marked.class);
    assertThat(sites(woven.method("price"))).containsExactly("SUPER");
    assertThat(opcodes(woven.method("price"))).doesNotContain(ANEWARRAY);
    assertThat(sites(woven.method("notes"))).containsExactly("STATE");
  }
}
