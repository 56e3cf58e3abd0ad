package io.protoweave.internal.transform.weave;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.transform.emit.BodyCopyRules;
import io.protoweave.internal.transform.plan.NewMembers;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.MethodNode;

/**
 * An immutable description of a class as the weaver last wrote it. It is all that the linker knows
 * of the weaver's work. It does not refer to the class, and so does not keep its loader alive.
 *
 * @param twins for a mixin, the keys of the methods that have a twin
 * @param changes its hooks and the other changes to its code, from loading and from patches
 * @param input the bytes from which it was last woven, if some hook of it wraps; otherwise null
 * @param verdicts for each method of an unmarked class that may run as a copy, how far it may
 */
@SuppressWarnings("ArrayRecordComponent")
public record WovenClass(
    LoadTimeChanges atLoad,
    Set<String> twins,
    RequestedChange changes,
    byte @Nullable [] input,
    Map<String, BodyCopyRules.Verdict> verdicts) {
  /** Describes a class that is as it was compiled. */
  public static final WovenClass UNTOUCHED = of(LoadTimeChanges.NONE, Set.of());

  static WovenClass of(LoadTimeChanges atLoad, Set<String> twins) {
    return new WovenClass(atLoad, twins, atLoad.with(RequestedChange.CODE), null, Map.of());
  }

  /** Describes a class that has been woven from these bytes as it loaded. */
  static WovenClass of(LoadTimeChanges atLoad, Set<String> twins, byte[] bytes) {
    RequestedChange changes = atLoad.with(RequestedChange.CODE);
    return new WovenClass(atLoad, twins, changes, changes.wraps() ? bytes : null, Map.of());
  }

  /** Whether the class was woven as it loaded, which is when it could gain members. */
  public boolean wasWovenAtLoad() {
    return atLoad.seen();
  }

  /** Whether the class is marked, and has gained its members. */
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

  /** Whether each method that can take a layer has a private copy of its body. */
  public boolean hasBodyCopies() {
    return atLoad.copiesBodies();
  }

  /** Returns the form of a method's hook, or null if it has none. */
  public @Nullable HookForm formOf(String key) {
    return changes.hooks().get(key);
  }

  public BodyCopyRules.Verdict verdictOn(String key) {
    return verdicts.getOrDefault(key, BodyCopyRules.Verdict.NEVER);
  }

  /** Returns the code of a method that may run as a copy. Weaving changes nothing in such code. */
  public MethodNode bodyOf(MethodInfo method) {
    return ClassParser.tree(
            new ClassReader(requireNonNull(input)), Set.of(method.key()), ClassReader.SKIP_DEBUG)
        .methods
        .get(0);
  }

  /** Whether a copy that was made from the earlier description may differ from the body now. */
  public boolean outdatesCopiesOf(WovenClass earlier) {
    return !earlier.verdicts.isEmpty() && !Arrays.equals(input, earlier.input);
  }

  /**
   * Describes the class after a retransformation or a hot swap. The JVM validates the bytes only
   * after the transformer returns, so bytes that it is sure to reject are ignored here.
   */
  WovenClass rewoven(
      byte[] bytes, RequestedChange requested, Map<String, BodyCopyRules.Verdict> newVerdicts) {
    if (input != null && !Arrays.equals(input, bytes) && !schema(input).equals(schema(bytes))) {
      return this;
    }
    RequestedChange all = atLoad.with(requested);
    boolean keepsInput = all.wraps() || !newVerdicts.isEmpty();
    return new WovenClass(atLoad, twins, all, keepsInput ? bytes : null, newVerdicts);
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
