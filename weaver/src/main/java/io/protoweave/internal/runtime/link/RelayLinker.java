package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.H_GETFIELD;
import static org.objectweb.asm.Opcodes.H_GETSTATIC;
import static org.objectweb.asm.Opcodes.H_INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.H_INVOKESTATIC;
import static org.objectweb.asm.Opcodes.H_NEWINVOKESPECIAL;
import static org.objectweb.asm.Opcodes.H_PUTFIELD;
import static org.objectweb.asm.Opcodes.H_PUTSTATIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.support.Unchecked;
import io.protoweave.internal.transform.emit.NestmateCall;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;

/**
 * Links the relayed instructions of a {@code MovedBody}, with the access rights of the class that
 * the body came from.
 */
final class RelayLinker {
  private static final ClassValue<AtomicReference<@Nullable RelayLinker>> OF_HOLDER =
      new PerClass<>() {
        @Override
        protected AtomicReference<@Nullable RelayLinker> make(Class<?> holder) {
          return new AtomicReference<>();
        }
      };

  private final Lookup host;
  private final List<AbstractInsnNode> instructions;

  private RelayLinker(Class<?> host, List<AbstractInsnNode> instructions) {
    this.host = Jvm.in(host);
    this.instructions = instructions;
  }

  static void register(Class<?> holder, Class<?> host, List<AbstractInsnNode> instructions) {
    OF_HOLDER.get(holder).set(new RelayLinker(host, instructions));
  }

  static MethodHandle link(Class<?> holder, int index) {
    RelayLinker relays = requireNonNull(OF_HOLDER.get(holder).get());
    try {
      return relays.link(relays.instructions.get(index)).asFixedArity();
    } catch (WeaveException e) {
      throw Unchecked.rethrow(asTheJvmWould(e));
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }

  /**
   * Converts a link failure to the error that the JVM would throw, because the moved code may catch
   * that error.
   */
  private static Throwable asTheJvmWould(WeaveException failure) {
    Throwable cause = failure.getCause();
    String message = failure.getMessage();
    if (cause instanceof NoSuchMethodException) {
      return new NoSuchMethodError(message);
    }
    if (cause instanceof NoSuchFieldException) {
      return new NoSuchFieldError(message);
    }
    return cause instanceof IllegalAccessException
        ? new IllegalAccessError(message)
        : new NoClassDefFoundError(message);
  }

  private MethodHandle link(AbstractInsnNode instruction) throws Throwable {
    Class<?> type = host.lookupClass();
    if (NestmateCall.isNeeded(Jvm.pools().of(type.getClassLoader()), instruction)) {
      Class<?> nestmate =
          Jvm.defineHidden(type, NestmateCall.bytes(Types.nameOf(type), instruction), List.of());
      return MemberHandles.method(
          nestmate, INVOKESTATIC, NestmateCall.METHOD, NestmateCall.descriptor(instruction));
    }
    if (instruction instanceof FieldInsnNode field) {
      // Scala and old compilers write final fields outside constructors.
      Lookup lookup = field.owner.equals(Types.nameOf(host.lookupClass())) ? Jvm.trusted() : host;
      return MemberHandles.resolve(
          lookup, load(field.owner), field.getOpcode(), field.name, field.desc);
    }
    if (instruction instanceof MethodInsnNode call) {
      return link(call);
    }
    if (instruction instanceof InvokeDynamicInsnNode site) {
      Object siteType = constant(Type.getMethodType(site.desc));
      return ((CallSite) requireNonNull(bootstrap(site.bsm, site.name, siteType, site.bsmArgs)))
          .dynamicInvoker();
    }
    return MethodHandles.constant(Object.class, constant(((LdcInsnNode) instruction).cst));
  }

  private MethodHandle link(MethodInsnNode call) {
    if (call.owner.equals("java/lang/invoke/MethodHandles") && call.name.equals("lookup")) {
      return MethodHandles.constant(Lookup.class, host);
    }
    // Old compilers and Kotlin clone an array with Object.clone(). The JVM allows that although the
    // method is protected, but an ordinary lookup does not.
    boolean mayBeOnArray =
        call.getOpcode() == INVOKEVIRTUAL && call.owner.equals(Types.OBJECT_NAME);
    return MemberHandles.resolve(
        mayBeOnArray ? Jvm.trusted() : host,
        load(call.owner),
        call.getOpcode(),
        call.name,
        call.desc);
  }

  private @Nullable Object bootstrap(
      Handle method, String name, @Nullable Object type, Object[] constants) throws Throwable {
    List<@Nullable Object> arguments = new ArrayList<>(Arrays.asList(host, name, type));
    for (Object constant : constants) {
      arguments.add(constant(constant));
    }
    return handle(method).invokeWithArguments(arguments);
  }

  private @Nullable Object constant(Object constant) throws Throwable {
    ClassLoader loader = host.lookupClass().getClassLoader();
    if (constant instanceof Type type) {
      return type.getSort() == Type.METHOD
          ? MemberHandles.typeOf(type.getDescriptor(), loader)
          : MemberHandles.load(type, loader);
    }
    if (constant instanceof ConstantDynamic dynamic) {
      Object[] arguments = new Object[dynamic.getBootstrapMethodArgumentCount()];
      Arrays.setAll(arguments, dynamic::getBootstrapMethodArgument);
      return bootstrap(
          dynamic.getBootstrapMethod(),
          dynamic.getName(),
          constant(Type.getType(dynamic.getDescriptor())),
          arguments);
    }
    return constant instanceof Handle handle ? handle(handle) : constant;
  }

  private MethodHandle handle(Handle handle) {
    int opcode =
        switch (handle.getTag()) {
          case H_GETFIELD -> GETFIELD;
          case H_GETSTATIC -> GETSTATIC;
          case H_PUTFIELD -> PUTFIELD;
          case H_PUTSTATIC -> PUTSTATIC;
          case H_INVOKESTATIC -> INVOKESTATIC;
          case H_INVOKESPECIAL, H_NEWINVOKESPECIAL -> INVOKESPECIAL;
          default -> INVOKEVIRTUAL;
        };
    return MemberHandles.resolve(
        host, load(handle.getOwner()), opcode, handle.getName(), handle.getDesc());
  }

  private Class<?> load(String name) {
    return MemberHandles.load(name, host.lookupClass().getClassLoader());
  }
}
