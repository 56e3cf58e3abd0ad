package io.protoweave.internal.protocol;

import static org.objectweb.asm.Opcodes.H_INVOKESTATIC;
import static org.objectweb.asm.Opcodes.NOP;

import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;

/**
 * The description of a call site, which woven code passes to the bootstrap method as one string
 * constant.
 *
 * @param opcode the instruction that the site replaces or stands for, or {@code NOP}. A hook has
 *     {@code INVOKESTATIC} or {@code INVOKEVIRTUAL}. It is {@code ANEWARRAY} for {@code
 *     _super(array)}. {@link SiteKind#START} gives it a meaning of its own.
 * @param member the field or method that the site refers to; for {@code _super(..)}, the enclosing
 *     method
 * @param shape for {@code _super} in either spelling, the static types of the call as a method
 *     descriptor; for a hook, its {@link HookForm}
 * @param inTwin whether the target and the layer are passed after the other arguments
 */
public record SiteSpec(SiteKind kind, int opcode, MemberRef member, String shape, boolean inTwin) {
  /**
   * The bootstrap method. The JDK has a fast path for exactly this signature, which needs no
   * adapter.
   */
  public static final Handle BOOTSTRAP =
      new Handle(
          H_INVOKESTATIC,
          SyntheticNames.BRIDGE,
          "link",
          "(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;"
              + "Ljava/lang/String;[Ljava/lang/Object;)Ljava/lang/invoke/CallSite;",
          false);

  public static SiteSpec of(SiteKind kind) {
    return of(kind, NOP, new MemberRef("", "", ""));
  }

  public static SiteSpec of(SiteKind kind, int opcode, MemberRef member) {
    return new SiteSpec(kind, opcode, member, "", false);
  }

  public static SiteSpec decode(String text) {
    String[] parts = text.split("\\.", -1);
    return new SiteSpec(
        SiteKind.valueOf(parts[0]),
        Integer.parseInt(parts[1]),
        new MemberRef(parts[2], parts[3], parts[4]),
        parts[5],
        !parts[6].isEmpty());
  }

  /**
   * Joins the parts with dots, which no name or descriptor in a class file can contain (JVMS 4.2).
   */
  private String encode() {
    return String.join(
        ".",
        kind.name(),
        Integer.toString(opcode),
        member.owner(),
        member.name(),
        member.descriptor(),
        shape,
        inTwin ? "twin" : "");
  }

  public String methodKey() {
    return member.name() + member.descriptor();
  }

  /** Makes the instruction. Parameters are erased, so that linking loads none of their classes. */
  public InvokeDynamicInsnNode instruction(Type result, List<Type> parameters) {
    List<Type> erased = new ArrayList<>();
    for (Type parameter : parameters) {
      erased.add(Types.erased(parameter));
    }
    return new InvokeDynamicInsnNode(
        kind.name(), Types.descriptor(result, erased), BOOTSTRAP, encode());
  }
}
