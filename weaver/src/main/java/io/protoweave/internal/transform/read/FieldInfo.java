package io.protoweave.internal.transform.read;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Types;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * A field as it was compiled.
 *
 * @param constant whether javac copies its value into the code that reads it
 */
public record FieldInfo(
    String owner,
    int access,
    String name,
    String descriptor,
    @Nullable String signature,
    boolean constant,
    Annotations annotations) {

  public boolean is(int flag) {
    return (access & flag) != 0;
  }

  public Type type() {
    return Type.getType(descriptor);
  }

  public String place() {
    return Types.spell(owner) + "." + name;
  }

  public MemberRef ref() {
    return new MemberRef(owner, name, descriptor);
  }

  FieldInfo with(Annotations others) {
    return new FieldInfo(owner, access, name, descriptor, signature, constant, others);
  }
}
