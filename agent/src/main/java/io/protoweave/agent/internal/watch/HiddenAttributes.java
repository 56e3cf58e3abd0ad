package io.protoweave.agent.internal.watch;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;

/**
 * Recognises the fields of hidden attributes. It reads the bytes of a field's annotations (JVMS
 * 4.7.16), because reflection would initialise each enum that one of them mentions.
 */
final class HiddenAttributes {
  private final MethodHandle annotationsOf;
  private final MethodHandle poolOf;
  private final MethodHandle textAt;
  private final MethodHandle intAt;

  HiddenAttributes(JdkAccess access) {
    Class<?> pool = JdkAccess.load("jdk.internal.reflect.ConstantPool");
    annotationsOf = access.getter(Field.class, "annotations", byte[].class);
    poolOf = access.exact(Class.class, "getConstantPool", pool);
    textAt = access.exact(pool, "getUTF8At", String.class, int.class);
    intAt = access.exact(pool, "getIntAt", int.class, int.class);
  }

  boolean includes(Field field) {
    // The weaver makes such a field synthetic. The names of a compiler's synthetic fields have a $.
    if (field.isSynthetic() && field.getName().indexOf('$') < 0) {
      return true;
    }
    // A class that loaded before the agent has only the annotation.
    byte[] bytes = (byte[]) JdkAccess.call(annotationsOf, field);
    if (bytes == null) {
      return false;
    }
    Object pool = requireNonNull(JdkAccess.call(poolOf, field.getDeclaringClass()));
    ByteBuffer in = ByteBuffer.wrap(bytes);
    boolean isHidden = false;
    for (int left = nextIndex(in); left > 0; left--) {
      isHidden |= readAnnotation(in, pool);
    }
    return isHidden;
  }

  /** Reads one annotation, and returns whether it is {@code @Attribute(hidden = true)}. */
  private boolean readAnnotation(ByteBuffer in, Object pool) {
    boolean isAttribute = ApiNames.ATTRIBUTE.equals(HandleCalls.call(textAt, pool, nextIndex(in)));
    boolean isHidden = false;
    for (int left = nextIndex(in); left > 0; left--) {
      Object element = HandleCalls.call(textAt, pool, nextIndex(in));
      if (isAttribute && "hidden".equals(element)) {
        in.get();
        isHidden = !Integer.valueOf(0).equals(HandleCalls.call(intAt, pool, nextIndex(in)));
      } else {
        skipValue(in, pool);
      }
    }
    return isHidden;
  }

  private void skipValue(ByteBuffer in, Object pool) {
    switch (in.get()) {
      case '@' -> readAnnotation(in, pool);
      case 'e' -> in.getInt();
      case '[' -> {
        for (int left = nextIndex(in); left > 0; left--) {
          skipValue(in, pool);
        }
      }
      default -> in.getShort();
    }
  }

  private static int nextIndex(ByteBuffer in) {
    return Short.toUnsignedInt(in.getShort());
  }
}
