package io.protoweave.internal.transform.emit;

import static io.protoweave.internal.transform.emit.EmittedClass.constants;
import static io.protoweave.internal.transform.emit.EmittedClass.opcodes;
import static io.protoweave.internal.transform.emit.EmittedClass.sites;
import static io.protoweave.internal.transform.emit.EmittedClass.weave;
import static org.assertj.core.api.Assertions.assertThat;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.PUTFIELD;

import io.protoweave.Attribute;
import io.protoweave.Delegating;
import io.protoweave.Proto;
import io.protoweave.internal.protocol.SyntheticNames;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The accessors of attributes, and the fields whose uses become call sites. */
class FieldEmitterTest {
  static class Account implements Proto {
    @Attribute private long balance = 5;

    @Attribute(readOnly = true, privateAccess = true)
    private int id;

    @Attribute(hidden = true)
    private String password;

    private int ordinary;

    native long getBalance();

    int readOrdinary() {
      return ordinary;
    }

    static class Auditor {
      long read(Account account) {
        return account.balance;
      }
    }
  }

  @Test
  void accessorsUseTheManagedFieldAndFollowTheOptions() {
    EmittedClass woven = weave(Account.class);
    assertThat(woven.method("getBalance").access & ACC_NATIVE).isZero();
    assertThat(sites(woven.method("getBalance"))).containsExactly("MANAGED");
    assertThat(sites(woven.method("setBalance"))).containsExactly("MANAGED");
    assertThat(woven.method("getId").access & ACC_PRIVATE).isEqualTo(ACC_PRIVATE);
    assertThat(woven.methods()).noneMatch(method -> method.startsWith("setId"));
  }

  @Test
  void anOrdinaryFieldIsStillReadDirectly() {
    assertThat(opcodes(weave(Account.class).method("readOrdinary")))
        .containsExactly(ALOAD, GETFIELD, IRETURN);
  }

  @Test
  void aNestmatesUseOfAnAttributeIsRewrittenToo() {
    assertThat(sites(weave(Account.Auditor.class).method("read"))).containsExactly("MANAGED");
  }

  @Test
  void aHiddenAttributeIsMarkedForJsonLibrariesToPassOver() {
    EmittedClass woven = weave(Account.class);
    assertThat(woven.node().fields)
        .filteredOn(field -> (field.access & ACC_SYNTHETIC) == 0)
        .extracting(field -> field.name)
        .containsExactly("balance", "id", "ordinary");
    assertThat(woven.method("getPassword").visibleAnnotations)
        .extracting(annotation -> annotation.desc)
        .contains("Lcom/fasterxml/jackson/annotation/JsonIgnore;");
  }

  static class Notes implements Proto {
    @Attribute private List<String> lines = new ArrayList<>(List.of("first"));
  }

  @Test
  void anInitialiserIsCopiedToAMethodAndItsWriteBecomesASite() {
    EmittedClass woven = weave(Notes.class);
    assertThat(constants(woven.method(SyntheticNames.INITIALISER + "lines")))
        .containsExactly("first");
    assertThat(opcodes(woven.method("<init>"))).doesNotContain(PUTFIELD);
    assertThat(sites(woven.method("<init>"))).containsExactly("START");
  }

  @SuppressWarnings("serial")
  static class Theme implements Delegating, Serializable {
    private double size;

    void grow() {
      size *= 2;
    }
  }

  @Test
  void aDelegatingClassTracksEachFieldAndIsFlattenedWhenSerialised() {
    EmittedClass woven = weave(Theme.class);
    assertThat(woven.fields())
        .contains(SyntheticNames.PROTOTYPE_FIELD, SyntheticNames.inheritsPrefix("D") + "size");
    assertThat(sites(woven.method("grow"))).containsExactly("MANAGED", "MANAGED");
    assertThat(sites(woven.method("writeReplace"))).containsExactly("FLATTEN");
  }
}
