package io.protoweave.internal.protocol;

import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Type;

/**
 * The class through which woven code calls a stack. There is one such class for each signature,
 * with all references erased. It is generated in {@code java.lang}, where every loader can see it.
 * For a method {@code int price(int count)}, it reads:
 *
 * <pre>{@code
 * public class ProtoweaveStack$I$I {
 *   public static final ProtoweaveStack$I$I NONE = new ProtoweaveStack$I$I(false);
 *   public final boolean wraps;
 *
 *   public void before(Object layers, Object self, int count) {}
 *   public int after(int result, Object layers, Object self, int count) { return result; }
 *   public int call(Object layers, Object self, int count) { throw new AbstractMethodError(); }
 * }
 * }</pre>
 *
 * <p>A stack that {@code wraps} overrides {@code call}, and runs the whole call. Any other
 * overrides {@code before} or {@code after}, and the hook runs the body between the two. {@code
 * layers} is the receiver's list of own layers if the stack includes any. {@code self} is null for
 * a static method.
 */
public record StackType(Type result, List<Type> parameters) {
  /** What the name of each of these classes starts with. */
  public static final String PREFIX = "java/lang/ProtoweaveStack$";

  public static final String NONE = "NONE";
  public static final String WRAPS = "wraps";
  public static final String BEFORE = "before";
  public static final String AFTER = "after";
  public static final String CALL = "call";

  /** Returns the type for a signature, which need not be erased. */
  public static StackType of(Type result, List<Type> parameters) {
    List<Type> erased = new ArrayList<>();
    for (Type parameter : parameters) {
      erased.add(Types.erased(parameter));
    }
    return new StackType(Types.erased(result), erased);
  }

  public static StackType of(String descriptor) {
    return of(Type.getReturnType(descriptor), List.of(Type.getArgumentTypes(descriptor)));
  }

  /** Returns the internal name of the class. */
  public String name() {
    StringBuilder name = new StringBuilder(PREFIX);
    for (Type parameter : parameters) {
      name.append(parameter.getDescriptor().charAt(0));
    }
    return name.append('$').append(result.getDescriptor().charAt(0)).toString();
  }

  public Type type() {
    return Type.getObjectType(name());
  }

  /** Returns {@code layers}, {@code self} and the arguments. */
  public List<Type> inputs() {
    List<Type> inputs = new ArrayList<>(List.of(Types.OBJECT, Types.OBJECT));
    inputs.addAll(parameters);
    return inputs;
  }

  public String beforeDescriptor() {
    return Types.descriptor(Type.VOID_TYPE, inputs());
  }

  /** For a void method, {@code after} takes no result. */
  public String afterDescriptor() {
    List<Type> inputs = inputs();
    if (!Types.isVoid(result)) {
      inputs.add(0, result);
    }
    return Types.descriptor(result, inputs);
  }

  public String callDescriptor() {
    return Types.descriptor(result, inputs());
  }
}
