package io.protoweave.internal.runtime.link;

import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;

import io.protoweave.WeaveException;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.transform.emit.MemberEmitter;
import io.protoweave.internal.transform.emit.MovedBody;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.weave.Weaver;
import io.protoweave.internal.transform.weave.WovenClass;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.ClassNode;

/**
 * Returns handles that run a method's code as compiled, bypassing its hook. A marked class that was
 * woven as it loaded has private copies of its bodies. For any other class with a hook, the body is
 * copied to a {@link MovedBody}.
 */
final class OriginalBodies {
  static final MethodHandle CLONED = MemberHandles.own(OriginalBodies.class, "cloned");
  private static final AtomicInteger LAST_NUMBER = new AtomicInteger();
  private static final ClassValue<Map<String, Moved>> MOVED =
      new PerClass<>() {
        @Override
        protected Map<String, Moved> make(Class<?> host) {
          return new ConcurrentHashMap<>();
        }
      };

  private record Moved(int revision, MethodHandle handle) {}

  private OriginalBodies() {}

  /** Returns {@code (self, args)}, or {@code (args)} for a static method. */
  static MethodHandle of(ClassStacks owner, MethodInfo method) {
    return of(owner, method, new HashMap<>());
  }

  /**
   * {@code parsed} caches parsed classes between calls, so that each is read once for all its
   * methods.
   */
  static MethodHandle of(ClassStacks owner, MethodInfo method, Map<ClassStacks, ClassNode> parsed) {
    Class<?> type = owner.type();
    WovenClass record = Jvm.describe(type);
    if (record.hasGainedMembers() && MemberEmitter.hasBodyCopy(method)) {
      MethodHandle copy =
          MemberHandles.method(
              type,
              method.is(ACC_STATIC) ? INVOKESTATIC : INVOKESPECIAL,
              method.name(),
              SyntheticNames.bodyDescriptor(method.descriptor()));
      return MethodHandles.insertArguments(copy, copy.type().parameterCount() - 1, (Object) null);
    }
    MethodHandle body =
        record.hasHook(method.key())
            ? moved(owner, method, record, parsed)
            : MemberHandles.exact(type, method);
    boolean clones = method.name().equals("clone") && body.type().equals(CLONED.type());
    return clones ? MethodHandles.filterReturnValue(body, CLONED) : body;
  }

  private static MethodHandle moved(
      ClassStacks owner, MethodInfo method, WovenClass record, Map<ClassStacks, ClassNode> parsed) {
    Class<?> host = owner.type();

    Moved moved = MOVED.get(host).get(method.key());
    int revision = record.revision();
    if (moved != null && moved.revision() == revision) {
      return moved.handle();
    }
    ClassNode source =
        parsed.computeIfAbsent(
            owner, any -> Weaver.bodiesOf(Jvm.pools().of(host.getClassLoader()), record));
    String name = source.name + SyntheticNames.GENERATED + LAST_NUMBER.incrementAndGet();
    MovedBody body = MovedBody.of(owner.plan().table().pool(), source, method, name);
    try {
      Class<?> holder = Jvm.in(host).defineClass(body.bytes());
      RelayLinker.register(holder, host, body.relays());
      MethodHandle handle =
          MemberHandles.method(holder, INVOKESTATIC, method.name(), body.descriptor());
      MOVED.get(host).put(method.key(), new Moved(revision, handle));
      return handle;
    } catch (IllegalAccessException | LinkageError e) {
      throw new WeaveException(
          "The body of " + method.place() + " cannot be called from a layer: " + e, e);
    }
  }

  static @Nullable Object cloned(@Nullable Object copy) {
    if (copy != null && StateStorage.isEmbeddedIn(copy)) {
      Jvm.extension().cloned(copy);
    }
    StateStorage.cloned(copy);
    return copy;
  }
}
