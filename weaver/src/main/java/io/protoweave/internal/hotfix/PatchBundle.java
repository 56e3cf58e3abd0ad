package io.protoweave.internal.hotfix;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.plan.EditBundle;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.transform.plan.MixinInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ConstantPool;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * The classes of a patch, keyed by internal name.
 *
 * @param targets maps each mixin to apply to its target class, lowest layer first
 * @param classes the mixins and their helpers
 * @param edits new versions of the application's classes, and the classes that they add
 * @param mostErrors the number of errors after which the patch comes off by itself, or 0 for never
 */
public record PatchBundle(
    Map<String, String> targets, Map<String, byte[]> classes, EditBundle edits, int mostErrors) {
  public PatchBundle(Map<String, String> targets, Map<String, byte[]> classes, EditBundle edits) {
    this(targets, classes, edits, 0);
  }

  public PatchBundle(Map<String, String> targets, Map<String, byte[]> classes) {
    this(targets, classes, EditBundle.NONE);
  }

  /**
   * Builds a bundle from compiled sources. It applies every mixin among them, except those that
   * another class extends or names in {@code @With}. If any other class is one that the application
   * has, all other classes are edits; otherwise they are the mixins' helpers.
   *
   * @param classPath the class files that they were compiled against
   * @param edits the classes that were handed over as class files
   */
  public static PatchBundle of(
      Map<String, byte[]> classes, Map<String, byte[]> classPath, EditBundle edits) {
    ClassLoader context = new PatchLoader(classPath, ClassLoader.getPlatformClassLoader());
    return PatchLoader.reading(
        classes, context, pool -> split(classes, classPath.keySet(), edits, pool));
  }

  private static PatchBundle split(
      Map<String, byte[]> classes, Set<String> known, EditBundle edits, ClassPool pool) {
    Map<String, byte[]> own = new LinkedHashMap<>(classes);
    Map<String, byte[]> edited = new TreeMap<>(edits.classes());
    Set<String> included =
        classes.keySet().stream()
            .filter(name -> pool.kind(name) != ClassKind.MIXIN)
            .flatMap(name -> pool.get(name).annotations().element(ApiNames.WITH, "value").stream())
            .collect(Collectors.toSet());
    Predicate<String> isMixinCode =
        name ->
            (pool.kind(name) == ClassKind.MIXIN || pool.isNestedIn(name, ClassKind.MIXIN))
                && !(known.contains(Nodes.familyOf(name))
                    && (included.contains(Nodes.familyOf(name))
                        || pool.kind(Nodes.familyOf(name)) != ClassKind.MIXIN));
    if (!edits.isEmpty()
        || classes.keySet().stream()
            .anyMatch(name -> known.contains(name) && !isMixinCode.test(name))) {
      own.keySet().removeIf(isMixinCode.negate());
      classes.forEach(
          (name, bytes) ->
              edited.compute(name, (key, given) -> own.containsKey(name) ? given : bytes));
    }
    Map<String, String> targets = own.isEmpty() ? Map.of() : targetsOf(own, pool);
    return new PatchBundle(
        targets, own, new EditBundle(edited, edits.bases(), edits.choices(), edits.resources()));
  }

  private static Map<String, String> targetsOf(Map<String, byte[]> classes, ClassPool pool) {
    Set<String> mixins = new LinkedHashSet<>(classes.keySet());
    mixins.removeIf(name -> pool.kind(name) != ClassKind.MIXIN);
    for (String name : classes.keySet()) {
      mixins.remove(pool.get(name).superName());
      pool.get(name).annotations().element(ApiNames.WITH, "value").forEach(mixins::remove);
    }
    if (mixins.isEmpty()) {
      throw new WeaveException(
          "The patch has no mixin, and no class that the target has, so nothing would change.\n  To edit a class, keep its name and its package line. Or let a class extend Mixin<T>, where T is the class to change.");
    }
    Map<String, String> targets = new LinkedHashMap<>();
    for (String mixin : mixins) {
      targets.put(mixin, MixinInfo.of(pool, mixin).ownTarget());
    }

    return targets;
  }

  public boolean hasMixins() {
    return !targets.isEmpty();
  }

  public PatchBundle with(EditBundle others) {
    return new PatchBundle(targets, classes, others, mostErrors);
  }

  public PatchBundle revertingAfter(int errors) {
    return new PatchBundle(targets, classes, edits, errors);
  }

  public Set<String> targetNames() {
    return new LinkedHashSet<>(targets.values());
  }

  /** Returns the classes outside the patch that its code refers to. */
  public Set<String> usedNames() {
    Set<String> used = new TreeSet<>();
    classes
        .values()
        .forEach(bytes -> used.addAll(ConstantPool.classNames(ConstantPool.openAnyVersion(bytes))));
    used.removeAll(classes.keySet());
    return used;
  }

  /** Returns the SHA-256 hash of the targets and class files, in hexadecimal. */
  public String digest() {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      digest.update(targets.toString().getBytes(StandardCharsets.UTF_8));
      new TreeMap<>(classes).values().forEach(digest::update);
      if (!edits.isEmpty()) {
        new TreeMap<>(edits.classes()).values().forEach(digest::update);
        digest.update(EditList.write(edits));
      }
      return HexFormat.of().formatHex(digest.digest());
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
