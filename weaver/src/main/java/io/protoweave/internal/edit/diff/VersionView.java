package io.protoweave.internal.edit.diff;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A loader's classes in two versions at once: as the JVM has them, and as the patches want them.
 */
public final class VersionView {
  public static final String CLONE = "clone";

  private final ClassPool pool;
  private final Map<String, ClassVersions> versions;
  private final Map<String, Set<String>> differingNames = new HashMap<>();
  private final Set<String> allNames = new HashSet<>();
  private final Set<String> withAddedFields = new HashSet<>();

  /**
   * {@code versions} has the edited and added classes, and the other classes of their source files.
   */
  public VersionView(ClassPool pool, Map<String, ClassVersions> versions) {
    this.pool = pool;
    this.versions = Map.copyOf(versions);
    versions.forEach(
        (name, both) -> {
          Set<String> names = both.differingNames();
          if (both.addsInstanceFields()) {
            withAddedFields.add(name);
            allNames.add(CLONE);
          }
          differingNames.put(name, names);
          allNames.addAll(names);
        });
  }

  public ClassPool pool() {
    return pool;
  }

  public Map<String, ClassVersions> versions() {
    return versions;
  }

  /**
   * Returns a view that has another patch's classes too. A class that one patch edits may be the
   * unchanged neighbour of a class in the other.
   */
  public VersionView with(Map<String, ClassVersions> more) {
    Map<String, ClassVersions> all = new HashMap<>(versions);
    more.forEach(
        (name, both) ->
            all.merge(
                name,
                both,
                (first, second) -> second.loaded().equals(second.wanted()) ? first : second));
    return new VersionView(pool, all);
  }

  /** Returns the same view from a loader that delegates to this one. */
  public VersionView seenFrom(ClassPool child) {
    return child == pool ? this : new VersionView(child, versions);
  }

  public Members loaded() {
    return new Members(
        name ->
            versions.containsKey(name)
                ? requireNonNull(versions.get(name)).loaded()
                : pool.find(name));
  }

  public Members wanted() {
    return new Members(
        name ->
            versions.containsKey(name)
                ? requireNonNull(versions.get(name)).wanted()
                : pool.find(name));
  }

  /** Returns the names of all members whose uses may have to be redirected. */
  public Set<String> differingNames() {
    return allNames;
  }

  /**
   * Whether a use of a member may have to be redirected.
   *
   * @param user the pool of the class that uses it
   */
  public boolean concerns(MemberRef member, ClassPool user) {
    if (!allNames.contains(member.name()) || member.owner().charAt(0) == '[') {
      return false;
    }
    Members members =
        new Members(name -> versions.containsKey(name) ? wanted().find(name) : user.find(name));
    List<ClassInfo> declarers =
        member.name().equals(Nodes.CONSTRUCTOR)
            ? Stream.ofNullable(members.find(member.owner())).toList()
            : members.ancestry(member.owner());
    return declarers.stream()
        .anyMatch(
            type ->
                differingNames.getOrDefault(type.name(), Set.of()).contains(member.name())
                    && (user == pool || user.home(type.name()) == pool));
  }

  /**
   * Whether a call in a class's code is one of {@code clone()} on an object that may have added
   * fields.
   */
  public boolean mayCloneAddedFields(MemberRef call, String user, ClassPool userPool) {
    if (!call.name().equals(CLONE)
        || !call.descriptor().startsWith("()L")
        || call.owner().charAt(0) == '[') {
      return false;
    }
    // Only the class's own code can call Object.clone(), which is protected.
    String receiver = call.owner().equals(Types.OBJECT_NAME) ? user : call.owner();
    Members members =
        new Members(name -> versions.containsKey(name) ? wanted().find(name) : userPool.find(name));
    return withAddedFields.stream()
        .anyMatch(name -> members.isSubtype(receiver, name) || members.isSubtype(name, receiver));
  }

  public boolean isAdded(MethodInfo wanted) {
    ClassVersions both = versions.get(wanted.owner());
    return both != null && both.adds(wanted);
  }

  public boolean isAdded(FieldInfo wanted) {
    ClassVersions both = versions.get(wanted.owner());
    return both != null && both.adds(wanted);
  }

  /**
   * Returns the inherited method that the JVM runs in place of an added one, or null if there is
   * none.
   */
  public @Nullable MethodInfo displacedBy(MethodInfo added) {
    MethodInfo real =
        added.is(ACC_STATIC | ACC_PRIVATE | ACC_ABSTRACT) || added.name().startsWith("<")
            ? null
            : loaded().method(added.ref());
    boolean isInherited =
        real != null
            && !real.is(ACC_STATIC | ACC_PRIVATE | ACC_ABSTRACT)
            && (real.is(ACC_PUBLIC | ACC_PROTECTED)
                || Types.packageOf(real.owner()).equals(Types.packageOf(added.owner())));
    return isInherited ? real : null;
  }

  public boolean areNestmates(String first, String second) {
    // The nests of all other source files are as they were compiled.
    return !(versions.containsKey(first) || versions.containsKey(second))
        || nestHost(first).equals(nestHost(second));
  }

  private String nestHost(String name) {
    ClassVersions both = versions.get(name);
    return both == null ? name : both.nestHost();
  }

  /**
   * Returns the constructor of a loaded class that runs the added ones: the most visible, and then
   * the shortest.
   */
  public @Nullable MethodInfo hostConstructor(String name) {
    ClassInfo loaded = loaded().find(name);
    return loaded == null ? null : hostConstructor(loaded);
  }

  public static @Nullable MethodInfo hostConstructor(ClassInfo loaded) {
    return loaded.methods().stream()
        .filter(method -> method.name().equals(Nodes.CONSTRUCTOR))
        .min(
            Comparator.comparingInt((MethodInfo method) -> -visibility(method.access()))
                .thenComparing(method -> method.is(ACC_SYNTHETIC))
                .thenComparingInt(method -> method.parameters().size())
                .thenComparing(MethodInfo::descriptor))
        .orElse(null);
  }

  /** Ranks access flags from 0 for private to 3 for public. */
  public static int visibility(int access) {
    if (Nodes.is(access, ACC_PUBLIC | ACC_PROTECTED)) {
      return Nodes.is(access, ACC_PUBLIC) ? 3 : 2;
    }
    return Nodes.is(access, ACC_PRIVATE) ? 0 : 1;
  }
}
