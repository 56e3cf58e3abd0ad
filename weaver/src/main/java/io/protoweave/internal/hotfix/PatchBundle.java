package io.protoweave.internal.hotfix;

import io.protoweave.WeaveException;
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

/**
 * The classes of a patch, keyed by internal name.
 *
 * @param targets maps each mixin to apply to its target class, lowest layer first
 */
public record PatchBundle(Map<String, String> targets, Map<String, byte[]> classes) {
  /**
   * Builds a bundle that applies every mixin among the classes, except those that another class
   * extends or names in {@code @With}.
   *
   * @param classPath the class files that they were compiled against
   */
  public static PatchBundle of(Map<String, byte[]> classes, Map<String, byte[]> classPath) {
    ClassLoader context = new PatchLoader(classPath, ClassLoader.getPlatformClassLoader());
    return PatchLoader.reading(classes, context, pool -> of(classes, pool));
  }

  private static PatchBundle of(Map<String, byte[]> classes, ClassPool pool) {
    Set<String> mixins = new LinkedHashSet<>(classes.keySet());
    mixins.removeIf(name -> pool.kind(name) != ClassKind.MIXIN);
    for (String name : classes.keySet()) {
      mixins.remove(pool.get(name).superName());
      pool.get(name).annotations().element(ApiNames.WITH, "value").forEach(mixins::remove);
    }
    if (mixins.isEmpty()) {
      throw new WeaveException(
          "The patch has no mixin, so nothing would change.\n  Let a class extend Mixin<T>, where T is the class to change.");
    }
    Map<String, String> targets = new LinkedHashMap<>();
    for (String mixin : mixins) {
      targets.put(mixin, MixinInfo.of(pool, mixin).ownTarget());
    }

    return new PatchBundle(targets, classes);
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
      return HexFormat.of().formatHex(digest.digest());
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
