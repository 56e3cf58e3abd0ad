package io.protoweave.internal.transform.weave;

import io.protoweave.internal.transform.plan.NewMembers;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An immutable description of a class as the weaver last wrote it. It is all that the linker knows
 * of the weaver's work. It does not refer to the class, and so does not keep its loader alive.
 *
 * @param twins for a mixin, the keys of the methods that have a twin
 * @param hooked for a class without copies of its bodies, the hooks and other changes that it has
 * @param input the bytes from which such a class was woven, and from which its moved bodies are
 *     made
 * @param revision increases whenever a moved body may have become stale
 */
@SuppressWarnings("ArrayRecordComponent")
public record WovenClass(
    LoadTimeChanges atLoad,
    Set<String> twins,
    RequestedChange hooked,
    byte @Nullable [] input,
    int revision) {
  /** Describes a class that is as it was compiled. */
  public static final WovenClass UNTOUCHED = of(LoadTimeChanges.NONE, Set.of());

  static WovenClass of(LoadTimeChanges atLoad, Set<String> twins) {
    return new WovenClass(atLoad, twins, RequestedChange.CODE, null, 0);
  }

  /** Whether the class was woven as it loaded, which is when it could gain members. */
  public boolean wasWovenAtLoad() {
    return atLoad.seen();
  }

  /** Whether the class is marked, and has gained its members and the copies of its bodies. */
  public boolean hasGainedMembers() {
    return atLoad.marked();
  }

  public NewMembers members() {
    return atLoad.members();
  }

  /** Maps the default serial version of the woven class back to the one that it had as compiled. */
  public long compiledSerialVersion(long version) {
    return atLoad.serialVersions().getOrDefault(version, version);
  }

  public boolean hasTwin(MethodInfo method) {
    return twins.contains(method.key());
  }

  /**
   * Whether a method has a hook that was added after loading, so that a layer must call a moved
   * copy of its body. It is always false for a class that has gained copies of its bodies.
   */
  public boolean hasHook(String key) {
    return hooked.hooks().contains(key);
  }

  /**
   * Describes the class after a retransformation or a hot swap. The description serves moved
   * bodies, so it stays the same for a marked class and for a change without hooks. The JVM
   * validates the bytes only after the transformer returns, so bytes that it is sure to reject are
   * ignored here.
   */
  WovenClass rewoven(byte[] bytes, RequestedChange change) {
    boolean sameBytes = Arrays.equals(input, bytes);
    if (atLoad.marked()
        || change.hooks().isEmpty()
        || (input != null && !sameBytes && !schema(input).equals(schema(bytes)))) {
      return this;
    }
    boolean isStale =
        input != null && !(sameBytes && hooked.superCalls().equals(change.superCalls()));
    return new WovenClass(atLoad, twins, change, bytes, isStale ? revision + 1 : revision);
  }

  /** Returns the supertypes and members, which a redefinition must not change. */
  private static Set<String> schema(byte[] bytes) {
    ClassInfo info = ClassParser.parse(bytes);
    Set<String> schema = new HashSet<>(info.supertypes());
    info.fields()
        .forEach(field -> schema.add((char) field.access() + field.name() + field.descriptor()));
    info.methods().forEach(method -> schema.add((char) method.access() + method.key()));
    return schema;
  }
}
