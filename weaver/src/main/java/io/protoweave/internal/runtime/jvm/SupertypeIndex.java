package io.protoweave.internal.runtime.jvm;

import static org.objectweb.asm.Opcodes.ACC_INTERFACE;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ConstantPool;
import io.protoweave.internal.transform.read.PoolCache;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.ClassReader;

/**
 * Finds the interfaces of a class that is being defined, without loading any. While a patch is on,
 * every new class is asked about, so only the headers of class files are read and kept.
 */
final class SupertypeIndex {
  private static final Header UNREADABLE = new Header(false, List.of());

  private final PoolCache<Header> headers = new PoolCache<>();

  /** {@code supertypes} are the direct ones, with the interfaces that load-time mixins add. */
  private record Header(boolean isInterface, List<String> supertypes) {}

  /**
   * Returns all interfaces of a class, and remembers its header, since it may have no file.
   *
   * @param entersJdk whether to follow the supertypes of JDK types too
   */
  Set<String> interfacesOf(ClassPool pool, ClassReader reader, byte[] bytes, boolean entersJdk) {
    String name = reader.getClassName();
    boolean isMarked = pool.kind(reader, ConstantPool.apiNames(reader)) == ClassKind.MARKED;
    if (isMarked) {
      pool.show(name, bytes);
    }
    Header own = header(pool, reader, isMarked);
    headers.in(pool).put(name, own);
    Set<String> interfaces = new HashSet<>();
    Set<String> seen = new HashSet<>();
    List<String> due = new ArrayList<>(own.supertypes());
    while (!due.isEmpty()) {
      String next = due.remove(due.size() - 1);
      if (seen.add(next) && !next.equals(Types.OBJECT_NAME) && (entersJdk || !Types.isJdk(next))) {
        Header header = headerOf(pool, next);
        due.addAll(header.supertypes());
        if (header.isInterface()) {
          interfaces.add(next);
        }
      }
    }
    return interfaces;
  }

  private Header headerOf(ClassPool pool, String name) {
    Header known = headers.in(pool).get(name);
    if (known != null) {
      return known;
    }
    byte[] bytes = pool.bytes(name);
    if (bytes == null) {
      return UNREADABLE;
    }
    Header read =
        header(pool, ConstantPool.openAnyVersion(bytes), pool.kind(name) == ClassKind.MARKED);
    headers.in(pool).put(name, read);
    return read;
  }

  private static Header header(ClassPool pool, ClassReader reader, boolean isMarked) {
    List<String> supertypes = new ArrayList<>(List.of(reader.getInterfaces()));
    if (reader.getSuperName() != null) {
      supertypes.add(reader.getSuperName());
    }
    boolean isInterface = (reader.getAccess() & ACC_INTERFACE) != 0;
    if (isMarked && !isInterface) {
      supertypes.addAll(gainedInterfaces(pool, reader.getClassName()));
    }
    return new Header(isInterface, List.copyOf(supertypes));
  }

  private static List<String> gainedInterfaces(ClassPool pool, String name) {
    List<String> gained = new ArrayList<>();
    try {
      for (LayerPlan layer : ClassPlan.of(pool, name).layers()) {
        gained.addAll(layer.interfaces());
      }
      return gained;
    } catch (RuntimeException | LinkageError brokenClass) {
      // Weaving will hit the same error, and report it properly.
      return List.of();
    }
  }
}
