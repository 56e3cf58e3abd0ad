package io.protoweave.internal.transform.read;

import static org.objectweb.asm.Opcodes.ACC_BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACC_VARARGS;

import io.protoweave.ClassHook;
import io.protoweave.internal.protocol.AdviceKind;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Types;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * A method or constructor as it was compiled.
 *
 * @param resultParameter the position of the parameter that is marked {@code @Result}, or -1
 * @param line its first source line, or 0 if unknown
 * @param accessed for javac's {@code access$000} methods and for accessors, the member that they
 *     reach; for other generated methods, the method of the same name that they call
 */
public record MethodInfo(
    String owner,
    int access,
    String name,
    String descriptor,
    @Nullable String signature,
    Annotations annotations,
    int resultParameter,
    @Nullable String source,
    int line,
    @Nullable MemberRef accessed) {

  /** Whether any of the flags is set. */
  public boolean is(int flags) {
    return (access & flags) != 0;
  }

  public boolean has(String annotation) {
    return annotations.has(annotation);
  }

  /** Returns the name and descriptor, which identify the method within its class. */
  public String key() {
    return name + descriptor;
  }

  public MemberRef ref() {
    return new MemberRef(owner, name, descriptor);
  }

  public boolean isSame(MethodInfo other) {
    return owner.equals(other.owner)
        && name.equals(other.name)
        && descriptor.equals(other.descriptor);
  }

  public List<Type> parameters() {
    return List.of(Type.getArgumentTypes(descriptor));
  }

  public Type returnType() {
    return Type.getReturnType(descriptor);
  }

  /**
   * Whether it is a method from the source code, as opposed to a constructor, static initialiser,
   * bridge or lambda body. An accessor that the agent generates for an attribute counts as written.
   */
  public boolean isWritten() {
    return !is(ACC_SYNTHETIC | ACC_BRIDGE) && name.charAt(0) != '<';
  }

  public boolean isAdvice() {
    for (String annotation : AdviceKind.DESCRIPTORS) {
      if (has(annotation)) {
        return true;
      }
    }
    return false;
  }

  /** Returns the event of a {@code @ClassHook} method, or null for any other method. */
  public ClassHook.@Nullable On classHookEvent() {
    return has(ApiNames.CLASS_HOOK)
        ? annotations.constant(ApiNames.CLASS_HOOK, "value", ClassHook.On.values())
        : null;
  }

  /** Whether it is an {@code @Init} or {@code @Created} method, which no override replaces. */
  public boolean runsForNewObjects() {
    return has(ApiNames.INIT) || has(ApiNames.CREATED);
  }

  /** Whether the agent calls it: as advice, or for new objects. */
  public boolean isCallback() {
    return isAdvice() || runsForNewObjects();
  }

  /** Returns the signature as in Java source, such as {@code price(int)}. */
  public String spell() {
    String shown = name.equals("<init>") ? Types.simpleName(owner) : name;
    String spelled = Types.spell(shown, parameters());
    return is(ACC_VARARGS) ? spelled.replaceFirst("\\[]\\)$", "...)") : spelled;
  }

  /** Returns the location for messages, such as {@code com.acme.Shop.price(int) (Shop.java:12)}. */
  public String place() {
    return place(line);
  }

  public String place(int atLine) {
    String file = source == null ? "" : " (" + source + (atLine > 0 ? ":" + atLine : "") + ")";
    return Types.spell(owner) + "." + spell() + file;
  }

  /** Whether it is an attribute's accessor, whose body the agent writes. */
  public boolean isAccessor() {
    return accessed != null && isWritten();
  }

  /** Returns the same declaration with another name or other annotations. */
  public MethodInfo as(String newName, Annotations others) {
    return new MethodInfo(
        owner,
        access,
        newName,
        descriptor,
        signature,
        others,
        resultParameter,
        source,
        line,
        accessed);
  }

  MethodInfo accessing(FieldInfo field) {
    return new MethodInfo(
        owner,
        access & ~ACC_NATIVE,
        name,
        descriptor,
        signature,
        annotations,
        resultParameter,
        source,
        line,
        field.ref());
  }
}
