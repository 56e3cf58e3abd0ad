package io.protoweave.internal.hotfix;

import static org.objectweb.asm.Opcodes.ASM9;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.mixin.MixinClass;
import io.protoweave.internal.runtime.patch.ClassPatch;
import io.protoweave.internal.runtime.patch.LayerSource;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.support.Unchecked;
import io.protoweave.internal.transform.read.ClassPool;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.SimpleRemapper;

/**
 * Defines a patch's classes. Normally they get a {@link PatchLoader} of their own, and can be
 * unloaded with it.
 *
 * <p>A patch that needs package-private access or a module's unexported packages must be defined in
 * the loader of that package instead. Its classes then stay as long as that loader, so their names
 * include the patch's digest to keep versions apart.
 */
public final class BundleClasses {
  private static final int DIGEST_CHARACTERS = 11;
  private static final String DEFINE =
      "(Ljava/lang/String;[BIILjava/security/ProtectionDomain;)Ljava/lang/Class;";

  private final PatchBundle bundle;
  private final ClassLoader context;
  private final Set<Module> modules = new HashSet<>();

  /**
   * A class in whose loader the patch must be defined, or null if the patch gets its own loader.
   */
  private final @Nullable Class<?> neighbour;

  /**
   * Chooses the loader for a patch. This loads the classes that the patch uses, but initialises
   * none.
   *
   * @throws WeaveException if no single loader gives the patch all the access that it needs
   */
  public static BundleClasses place(PatchBundle bundle, BundleCheck check, ClassLoader context) {
    return new BundleClasses(bundle, check, context);
  }

  private BundleClasses(PatchBundle bundle, BundleCheck check, ClassLoader context) {
    this.bundle = bundle;
    this.context = context;
    Set<String> closed = new TreeSet<>(check.packagePrivate());
    check
        .uses()
        .forEach(
            (user, used) ->
                used.stream().filter(name -> isModuleInternal(user, name)).forEach(closed::add));
    Class<?> first = null;
    for (String name : closed) {
      Class<?> type = MemberHandles.load(name, context);
      first = first == null ? type : first;
      if (type.getClassLoader() != first.getClassLoader()) {
        throw Problems.error(
            "The patch needs package-private access to "
                + first.getName()
                + " and to "
                + type.getName()
                + ", which have different loaders.",
            "the patch",
            "Split it in two, or reach the members with @Shadow.");
      }
    }
    neighbour = first;
    if (first != null) {
      checkVisibleFrom(first, check);
    }
  }

  private boolean isModuleInternal(String user, String name) {
    String inPackage = Types.spell(Types.packageOf(name)).replaceFirst("\\.$", "");
    Module module = MemberHandles.load(name, new PatchLoader(Map.of(), context)).getModule();
    modules.add(module);
    if (module.isExported(inPackage)) {
      return false;
    }
    String own = Types.spell(Types.packageOf(user)).replaceFirst("\\.$", "");
    if (!module.getPackages().contains(own) || module.getClassLoader() == null) {
      throw Problems.error(
          Types.spell(name) + " is in a package that " + module + " does not export.",
          Types.spell(user),
          "For a module of your own, declare the patch in one of its packages, such as "
              + inPackage
              + ".");
    }
    return true;
  }

  private static void checkVisibleFrom(Class<?> neighbour, BundleCheck check) {
    ClassPool home = Jvm.pools().of(neighbour.getClassLoader());
    for (Set<String> used : check.uses().values()) {
      for (String name : used) {
        if (home.find(name) == null) {
          throw Problems.error(
              "The patch needs access to the package of "
                  + neighbour.getName()
                  + ", whose loader cannot see "
                  + Types.spell(name)
                  + ".",
              "the patch",
              "Use only public classes, with @Reopens and @Shadow for the rest.");
        }
      }
    }
  }

  /** Defines the classes, and returns each mixin with its target, lowest layer first. */
  @SuppressWarnings("ReturnValueIgnored")
  public List<ClassPatch.Part> define() {
    ClassLoader loader =
        neighbour == null
            ? new PatchLoader(bundle.classes(), context, permissionsOfTarget())
            : neighbour.getClassLoader();
    try {
      Map<String, String> names = neighbour == null ? Map.of() : defineBeside(neighbour);
      for (String name : bundle.classes().keySet()) {
        // Reflection forces bytecode verification now, so a bad class fails here and not in the
        // application's code.

        Class.forName(Types.spell(names.getOrDefault(name, name)), false, loader)
            .getDeclaredConstructors();
      }
      List<ClassPatch.Part> parts = new ArrayList<>();
      bundle
          .targets()
          .forEach(
              (mixin, target) ->
                  parts.add(
                      new ClassPatch.Part(
                          MemberHandles.load(target, context),
                          LayerSource.mixin(
                              MemberHandles.load(names.getOrDefault(mixin, mixin), loader)))));
      return parts;
    } catch (ClassNotFoundException | LinkageError | SecurityException e) {
      throw new WeaveException(
          "The JVM refuses a class of the patch: "
              + e
              + "\n  Compile it against the classes that it runs on.",
          e);
    }
  }

  private ProtectionDomain permissionsOfTarget() {
    return MemberHandles.load(bundle.targetNames().iterator().next(), context)
        .getProtectionDomain();
  }

  private Map<String, String> defineBeside(Class<?> beside) {
    String suffix = "$$0" + bundle.digest().substring(0, DIGEST_CHARACTERS);
    while (hasFailed(renamed(suffix).values(), beside.getClassLoader())) {
      suffix += "0";
    }
    Map<String, String> names = renamed(suffix);
    defineAll(names, beside);
    return names;
  }

  /**
   * Whether an earlier attempt under these names failed in a static initialiser. Such a class is
   * unusable for good, so a retry needs new names.
   */
  private static boolean hasFailed(Collection<String> names, ClassLoader loader) {
    return names.stream()
        .map(name -> Jvm.findLoaded(loader, name))
        .anyMatch(type -> type != null && MixinClass.hasFailed(type));
  }

  /**
   * Maps each class to its new name. The suffix follows the top-level name, so nested classes stay
   * nested.
   */
  private Map<String, String> renamed(String suffix) {
    Map<String, String> names = new HashMap<>();
    for (String name : new TreeSet<>(bundle.classes().keySet())) {
      int end = name.indexOf('$', Types.packageOf(name).length() + 1);
      names.put(
          name, end < 0 ? name + suffix : name.substring(0, end) + suffix + name.substring(end));
    }
    return names;
  }

  private void defineAll(Map<String, String> names, Class<?> beside) {
    Map<String, byte[]> renamed = new HashMap<>();
    ClassPool pool = Jvm.pools().of(beside.getClassLoader());
    bundle
        .classes()
        .forEach(
            (name, bytes) -> {
              ClassWriter writer = new ClassWriter(0);
              new ClassReader(bytes)
                  .accept(new ClassRemapper(writer, new SimpleRemapper(ASM9, names)), 0);
              renamed.put(names.get(name), writer.toByteArray());
            });
    renamed.forEach(pool::show);
    // The patch was compiled against everything that the loader sees, so its module must read those
    // modules even if it does not require them.
    modules.forEach(used -> Jvm.addReads(beside.getModule(), used));
    while (!renamed.isEmpty()) {
      defineWithSupertypes(renamed.keySet().iterator().next(), renamed, beside);
    }
  }

  private void defineWithSupertypes(String name, Map<String, byte[]> left, Class<?> beside) {
    byte[] bytes = left.remove(name);
    if (bytes == null) {
      return;
    }
    ClassLoader loader = beside.getClassLoader();
    for (String supertype : Jvm.pools().of(loader).get(name).supertypes()) {
      defineWithSupertypes(supertype, left, beside);
    }
    if (Jvm.findLoaded(loader, name) != null) {
      return;
    }
    try {
      MemberHandles.method(ClassLoader.class, INVOKEVIRTUAL, "defineClass", DEFINE)
          .invoke(loader, Types.spell(name), bytes, 0, bytes.length, beside.getProtectionDomain());
    } catch (Throwable e) {
      // Another thread may have defined the same patch meanwhile.
      if (Jvm.findLoaded(loader, name) == null) {
        throw Unchecked.rethrow(e);
      }
    }
  }
}
