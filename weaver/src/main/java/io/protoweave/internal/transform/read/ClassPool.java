package io.protoweave.internal.transform.read;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Types;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;

/**
 * A cache of descriptions of the classes that one loader can see. It reads class files as
 * resources, and never loads a class. A class without a resource becomes known once its bytes are
 * passed to {@link #show} on this pool or a parent.
 */
public final class ClassPool {

  private final ClassPools pools;

  private final WeakReference<ClassLoader> loader;
  private final @Nullable ClassPool parent;
  private final Map<String, ClassKind> kinds = new ConcurrentHashMap<>();
  private final Map<String, ClassInfo> classes = new ConcurrentHashMap<>();
  private final Map<String, byte[]> shown = new ConcurrentHashMap<>();

  /** The classes that were described from the loader's own resources. */
  private final Set<String> ownFiles = ConcurrentHashMap.newKeySet();

  /** The pool of the defining loader, for each class whose loader is known for certain. */
  private final Map<String, ClassPool> homes = new ConcurrentHashMap<>();

  /**
   * For a class that is being defined, whether each unloaded class was taken to share its loader.
   */
  private final Map<String, Map<String, Boolean>> guesses = new ConcurrentHashMap<>();

  /**
   * For each supertype that could not be read, a subtype that was therefore assumed to be unmarked.
   */
  private final Map<String, String> unreadable = new ConcurrentHashMap<>();

  ClassPool(ClassPools pools, ClassLoader loader, @Nullable ClassPool parent) {
    this.pools = pools;
    this.loader = new WeakReference<>(loader);
    this.parent = parent;
  }

  /** Makes sure that a loaded class and its supertypes can be found, even without class files. */
  void learn(@Nullable Class<?> type) {
    if (type == null) {
      return;
    }
    String name = Types.nameOf(type);
    homes.putIfAbsent(name, pools.of(type.getClassLoader()));
    learn(type.getSuperclass());
    for (Class<?> implemented : type.getInterfaces()) {
      learn(implemented);
    }
    if (!knows(name) && type.getClassLoader() == loader.get() && !Types.isJdk(name)) {
      // A loader may be child-first for classes but parent-first for resources.
      byte[] own = ownResource(name);
      if (own != null) {
        classes.putIfAbsent(name, describe(own));
        ownFiles.add(name);
        if (!kinds.containsKey(name)) {
          ClassReader reader = ConstantPool.openAnyVersion(own);
          kind(reader, ConstantPool.apiNames(reader));
        }
      }
    }
    if (find(name) == null) {
      ClassPool home = pools.of(type.getClassLoader());
      ClassInfo known = home.find(name);
      classes.putIfAbsent(name, known != null ? known : ReflectiveDescriber.describe(type));
    }
  }

  /**
   * Returns the loader, or the platform loader for the bootstrap pool. It is held weakly, but lives
   * as long as any of its classes.
   */
  public ClassLoader loader() {
    return requireNonNull(loader.get());
  }

  /** Returns the source of the mixins that plugins add to this pool's marked classes. */
  public MixinContributor contributor() {
    return pools.contributor();
  }

  /** Whether a class has been described or shown already. */
  public boolean knows(String name) {
    return classes.containsKey(name) || shown.containsKey(name);
  }

  /**
   * Records the bytes from which a class is being defined. They take precedence over its resource,
   * but do not replace bytes or a description that this pool already has.
   */
  public void show(String name, byte[] bytes) {
    shown.putIfAbsent(name, bytes);
  }

  /**
   * Makes known a class that a patch adds and that is not defined yet, or with null forgets it
   * again.
   */
  public void offer(String name, byte @Nullable [] bytes) {
    shown.compute(name, (any, earlier) -> bytes);
    classes.remove(name);
    kinds.remove(name);
  }

  public @Nullable ClassInfo find(String name) {
    ClassInfo known = classes.get(name);
    if (known != null) {
      return known;
    }
    if (Types.isJdk(name) && parent != null) {
      return pools.boot().find(name);
    }
    if (name.equals(Types.OBJECT_NAME)) {
      // Describe Object by reflection: nearly every class needs it, and opening the run-time image
      // delays start-up.
      classes.putIfAbsent(name, ReflectiveDescriber.describe(Object.class));
    } else {
      byte[] bytes = bytes(name);
      if (bytes != null) {
        classes.putIfAbsent(name, describe(bytes));
      }
    }
    return classes.get(name);
  }

  private ClassInfo describe(byte[] bytes) {
    return MarkedClassExpander.of(this, ClassParser.parse(bytes));
  }

  /** Notes that this pool's loader has begun to define a class. */
  public void noteDefinition(String name) {
    homes.put(name, this);
  }

  /** Whether this pool's loader has defined a class, or has begun to. */
  public boolean defines(String name) {
    return homes.get(name) == this;
  }

  /**
   * Returns the pool of the loader that defines a class. If the class is not loaded yet, this
   * assumes that a loader looks for classes in the order in which it looks for resources.
   */
  public ClassPool home(String name) {
    ClassPool known = homes.get(name);
    if (known != null) {
      return known;
    }
    return parent != null && parentSees(name) && !hidesParentsFile(name) ? parent.home(name) : this;
  }

  private boolean hidesParentsFile(String name) {
    ClassLoader source = loader.get();
    return source != null && LoaderResources.prefersOwn(source, name + ".class");
  }

  private boolean parentSees(String name) {
    return parent != null
        && parent.loader.get() != pools.boot().loader.get()
        && parent.find(name) != null;
  }

  /** Whether the same loader defines both classes. */
  boolean haveOneLoader(String first, String second) {
    boolean same =
        home(first) == home(second) || takesOwnCopy(first, second) || takesOwnCopy(second, first);
    if (defines(first) && !homes.containsKey(second)) {
      guesses.putIfAbsent(first, new ConcurrentHashMap<>());
      Map<String, Boolean> known = guesses.get(first);
      if (known != null) {
        known.putIfAbsent(second, same);
      }
    }
    return same;
  }

  /**
   * Returns a superclass whose loader was guessed wrongly while a class was woven, or null. The JVM
   * loads the superclasses only after the transformer has run.
   */
  public @Nullable Class<?> misjudgedSuperclass(Class<?> type) {
    Map<String, Boolean> guessed = guesses.remove(Types.nameOf(type));
    if (guessed == null) {
      return null;
    }
    Class<?> misjudged = null;
    for (Class<?> above = type.getSuperclass(); above != null; above = above.getSuperclass()) {
      Boolean same = guessed.get(Types.nameOf(above));
      if (same != null && same != (above.getClassLoader() == type.getClassLoader())) {
        homes.putIfAbsent(Types.nameOf(above), pools.of(above.getClassLoader()));
        misjudged = above;
      }
    }
    return misjudged;
  }

  /**
   * Predicts whether this loader will define its own copy of {@code unloaded}. If it has already
   * defined a class that its parent can also see, it is child-first, like a web application's
   * loader.
   */
  private boolean takesOwnCopy(String defined, String unloaded) {
    return defines(defined)
        && !homes.containsKey(unloaded)
        && parentSees(defined)
        && ownResource(unloaded) != null;
  }

  public ClassInfo get(String name) {
    ClassInfo found = find(name);
    if (found == null) {
      throw new WeaveException(
          "The class file of "
              + Types.spell(name)
              + " cannot be read.\n  Put it on the class path of "
              + loader.get()
              + ", which must serve class files as resources.");
    }
    return found;
  }

  /** Whether a class has a class file, or has been shown. */
  public boolean hasBytes(String name) {
    return ownFiles.contains(name) || bytes(name) != null;
  }

  public byte @Nullable [] bytes(String name) {
    byte[] bytes = shown.get(name);
    if (bytes == null) {
      bytes = resource(name);
    }
    for (ClassPool pool = parent; bytes == null && pool != null; pool = pool.parent) {
      bytes = pool.shown.get(name);
    }
    return bytes;
  }

  private byte @Nullable [] ownResource(String name) {
    ClassLoader source = loader.get();
    return source == null ? null : LoaderResources.readOwn(source, name + ".class");
  }

  private byte @Nullable [] resource(String name) {
    ClassLoader source = loader.get();
    String path = name + ".class";
    byte[] bytes = source == null ? null : LoaderResources.read(source, path);
    // The loader may get the api from the agent's jar, which may have been overwritten, so fall
    // back on the agent's own copy.
    return bytes == null
            && source != null
            && ApiNames.owns(name)
            && source.getResource(path) != null
        ? LoaderResources.read(ClassPool.class.getClassLoader(), path)
        : bytes;
  }

  public ClassKind kind(String name) {
    ClassKind kind = kindIfReadable(name, new HashSet<>());
    return kind == null ? ClassKind.PLAIN : kind;
  }

  /** Returns the kind of a class without reading anything, or null if that is not known yet. */
  public @Nullable ClassKind knownKind(String name) {
    return isRootMarker(name) ? ClassKind.MARKED : kinds.get(name);
  }

  /** Whether a class's name places it inside a class of that kind. */
  public boolean isNestedIn(String name, ClassKind kind) {
    return isNestedIn(name, kind, true);
  }

  /** As {@link #isNestedIn}, but looks only at the classes that have been read already. */
  public boolean isNestedInKnown(String name, ClassKind kind) {
    return isNestedIn(name, kind, false);
  }

  private boolean isNestedIn(String name, ClassKind kind, boolean reads) {
    boolean nested = false;
    for (int end = name.indexOf('$'); !nested && end > 0; end = name.indexOf('$', end + 1)) {
      String outer = name.substring(0, end);
      nested = (reads ? kind(outer) : kinds.get(outer)) == kind;
    }
    return nested;
  }

  /** Works out, and remembers, the kind of a class from its header. */
  public ClassKind kind(ClassReader reader, Set<String> apiNames) {
    return kind(reader.getClassName(), reader, apiNames, new HashSet<>());
  }

  /**
   * Returns a direct subtype whose kind was decided while {@code supertype} could not be read, or
   * null if there is none. That decision took the supertype to be unmarked.
   */
  public @Nullable String loadedBefore(String supertype) {
    return unreadable.get(supertype);
  }

  /** {@code path} holds the types being visited, to stop at a cycle in a malformed hierarchy. */
  private ClassKind kind(String name, ClassReader reader, Set<String> apiNames, Set<String> path) {
    List<String> supertypes = new ArrayList<>(Arrays.asList(reader.getInterfaces()));
    if (reader.getSuperName() != null) {
      supertypes.add(reader.getSuperName());
    }
    ClassKind kind = ClassKind.PLAIN;
    for (String supertype : supertypes) {
      if (!path.add(supertype)) {
        continue;
      }
      ClassKind inherited = kindIfReadable(supertype, path);
      if (inherited == null) {
        unreadable.putIfAbsent(supertype, name);
      } else if (inherited.compareTo(kind) > 0) {
        kind = inherited;
      }
      path.remove(supertype);
    }
    if (kind == ClassKind.PLAIN && apiNames.contains(ApiNames.WITH) && hasWith(reader)) {
      kind = ClassKind.MARKED;
    }
    kinds.put(name, kind);
    return kind;
  }

  private static boolean hasWith(ClassReader reader) {
    ClassNode node = new ClassNode();
    reader.accept(node, ClassReader.SKIP_CODE);
    return Annotations.of(node.visibleAnnotations).has(ApiNames.WITH);
  }

  private @Nullable ClassKind kindIfReadable(String name, Set<String> path) {
    if (Types.isJdk(name) || name.charAt(0) == '[') {
      return ClassKind.PLAIN;
    }
    if (isRootMarker(name)) {
      return ClassKind.MARKED;
    }
    if (name.equals(ApiNames.MIXIN)) {
      return ClassKind.MIXIN;
    }
    ClassKind known = kinds.get(name);
    byte[] bytes = known == null && !shown.containsKey(name) ? ownResource(name) : null;
    bytes = known == null && bytes == null ? bytes(name) : bytes;
    if (bytes == null) {
      return known;
    }
    ClassReader reader = ConstantPool.openAnyVersion(bytes);
    return kind(name, reader, ConstantPool.apiNames(reader), path);
  }

  private static boolean isRootMarker(String name) {
    return name.equals(ApiNames.PROTO)
        || name.equals(ApiNames.DELEGATING)
        || name.equals(ApiNames.SINGLETON);
  }
}
