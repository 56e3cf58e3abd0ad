package io.protoweave.internal.objects.field;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.objects.copy.SharingRules;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.FieldInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The method handles that read and write one managed field: an attribute, or a mutable field of a
 * {@code Delegating} class. Reference types in the handles are erased to {@code Object}.
 */
final class ManagedField {
  private static final MethodHandle LOCAL = MemberHandles.own(Localization.class, "read");

  private static final MethodHandle BUILDS_ITS_OWN =
      MemberHandles.own(ManagedField.class, "buildsItsOwn");

  private static final MethodHandle PAST_LOCALIZED =
      MemberHandles.own(ManagedField.class, "pastLocalized");
  private static final MethodHandle COUNT_TAKEOVER =
      MemberHandles.own(ManagedField.class, "countTakeover");

  /**
   * Counts takeovers, which invalidate cached walks up the chain. A takeover is a localized object
   * ceasing to inherit the field.
   */
  private final AtomicLong takeovers = new AtomicLong();

  private final RawField raw;
  private final @Nullable OwnValue attribute;
  private final @Nullable PrototypeChain chain;
  private final @Nullable FieldFlag inherits;
  private final MethodHandle ownReader;
  private final MethodHandle reader;
  private final MethodHandle writer;

  ManagedField(Class<?> declarer, FieldInfo info, @Nullable PrototypeChain chain) {
    this.chain = chain;
    raw = RawField.described(declarer, info);
    attribute =
        info.annotations().has(ApiNames.ATTRIBUTE)
            ? new OwnValue(raw, new AttributeInfo(info))
            : null;
    inherits =
        chain == null
            ? null
            : FieldFlag.beside(raw, SyntheticNames.inheritsPrefix(info.descriptor()));
    ownReader = attribute == null ? raw.getter() : attribute.reader();
    MethodHandle ownWriter = attribute == null ? raw.setter() : attribute.writer();
    writer = inherits == null ? ownWriter : takingOver(inherits.after(ownWriter, false));
    MethodHandle through =
        chain == null
            ? ownReader
            : readThrough(chain, !SharingRules.isAlwaysShared(raw.field().getType()));
    LazyValue lazy = attribute == null || chain == null ? null : attribute.lazy();
    reader =
        lazy == null
            ? through
            : MethodHandles.guardWithTest(
                BUILDS_ITS_OWN.bindTo(this),
                MethodHandles.insertArguments(LazyValue.BUILD, 0, lazy, true)
                    .asType(through.type()),
                through);
  }

  /** Wraps a writer so that a localized object's first write of the field counts as a takeover. */
  private MethodHandle takingOver(MethodHandle write) {
    MethodHandle counted = MethodHandles.filterReturnValue(write, COUNT_TAKEOVER.bindTo(this));
    return MethodHandles.guardWithTest(
        chain().localized.getter(),
        MethodHandles.guardWithTest(requireNonNull(inherits).test(), counted, write),
        write);
  }

  void countTakeover() {
    takeovers.incrementAndGet();
  }

  /**
   * Returns the first object up the chain that is not localized, or does not inherit the field. The
   * answer is cached until the next takeover, so that building a long chain takes linear time.
   */
  Object pastLocalized(Object start) {
    long now = takeovers.get();
    Object at = start;
    while (isInherited(at) && chain().isLocalized(at)) {
      LocalizedState.Shortcut known = LocalizedState.of(at).shortcuts.get(this);
      at =
          known != null && known.takeovers() == now
              ? known.end()
              : requireNonNull(chain().prototypeOf(at));
    }
    LocalizedState.of(start).shortcuts.put(this, new LocalizedState.Shortcut(at, now));
    return at;
  }

  /**
   * Whether a derived object must run the builder itself. It inherits a value that was set
   * explicitly, but not one that a builder made.
   */
  boolean buildsItsOwn(Object object) {
    Object owner = ownerFor(object);
    return owner != object && !requireNonNull(requireNonNull(attribute).lazy()).wasGiven(owner);
  }

  /** Returns the first object up the chain of prototypes that does not inherit the field. */
  private Object ownerFor(Object object) {
    Object owner = object;
    while (isInherited(owner)) {
      owner = requireNonNull(chain().prototypeOf(owner));
    }
    return owner;
  }

  /**
   * Returns an {@code (object)T} that reads the field from the nearest object in the prototype
   * chain that owns it. The first step up is peeled out of the loop, because the JIT compiles
   * straight-line code better.
   */
  private MethodHandle readThrough(PrototypeChain prototypes, boolean mayBeLocal) {
    MethodHandle test = requireNonNull(inherits).test();
    MethodHandle local = LOCAL.bindTo(this).asType(ownReader.type());
    // passes is (object)boolean, and says whether to keep climbing. The climb stops early at a
    // localized object, which must supply its own stand-in for the value.
    MethodHandle passes = test;
    MethodHandle last = ownReader;
    if (mayBeLocal) {
      passes =
          MethodHandles.guardWithTest(
              prototypes.localized.getter(), MethodHandles.empty(test.type()), test);
      last = MethodHandles.guardWithTest(test, local, ownReader);
    }
    // far and up are both (object)T. up moves one step, and runs the loop only if that object
    // inherits the field too.
    MethodHandle far = MethodHandles.filterReturnValue(walk(prototypes, passes), last);
    MethodHandle up =
        MethodHandles.filterReturnValue(
            prototypes.toPrototype(), MethodHandles.guardWithTest(test, far, ownReader));
    return MethodHandles.guardWithTest(
        test,
        mayBeLocal ? MethodHandles.guardWithTest(prototypes.localized.getter(), local, up) : up,
        ownReader);
  }

  /** Returns an {@code (Object)Object} that goes up the chain for as long as a test holds. */
  private static MethodHandle walk(PrototypeChain prototypes, MethodHandle test) {
    return MethodHandles.whileLoop(
        MethodHandles.identity(Object.class),
        test,
        MethodHandles.dropArguments(prototypes.toPrototype(), 1, Object.class));
  }

  /** Returns a {@code (child, prototype)void} that makes the field read through. */
  MethodHandle inheritor() {
    FieldFlag flag = requireNonNull(inherits);
    MethodHandle toOwner =
        MethodHandles.filterReturnValue(
            MethodHandles.guardWithTest(
                chain().localized.getter(),
                PAST_LOCALIZED.bindTo(this),
                MethodHandles.identity(Object.class)),
            walk(chain(), flag.test()));
    // Also copy the present value into the child's field, for reflection, which cannot read
    // through.
    MethodHandle present =
        MethodHandles.guardWithTest(
            flag.test(), MethodHandles.filterReturnValue(toOwner, raw.getter()), raw.getter());
    return MethodHandles.foldArguments(
        MethodHandles.filterArguments(raw.setter(), 1, present),
        MethodHandles.insertArguments(flag.raw().setter(), 1, true));
  }

  String name() {
    return raw.field().getName();
  }

  RawField raw() {
    return raw;
  }

  @Nullable OwnValue attribute() {
    return attribute;
  }

  MethodHandle reader() {
    return reader;
  }

  MethodHandle writer() {
    return writer;
  }

  PrototypeChain chain() {
    return requireNonNull(chain);
  }

  boolean isInherited(Object object) {
    return inherits != null && inherits.isSet(object);
  }

  void inherit(Object object) {
    requireNonNull(inherits).set(object, true);
  }

  @Nullable Object readOwn(Object object) {
    return HandleCalls.call(ownReader, object);
  }

  /** Whether the object has a value that neither a prototype nor a default could replace. */
  boolean isOwn(Object object) {
    return !isInherited(object) && (attribute == null || attribute.isOwn(object));
  }

  /**
   * Whether the object reads a value other than the one in its field, so that serialisation cannot
   * write the field as it is.
   */
  boolean liesElsewhere(Object object) {
    return isInherited(object)
        || (attribute != null
            && attribute.mayReadDefault(object)
            && (hasOverride(object) || !isSame(readOwn(object), raw.get(object))));
  }

  private boolean hasOverride(Object object) {
    return attribute != null && attribute.defaults().isOverridden(object.getClass());
  }

  private boolean isSame(@Nullable Object first, @Nullable Object second) {
    return raw.field().getType().isPrimitive() ? Objects.equals(first, second) : first == second;
  }

  /**
   * Stores the value that the original reads into a field-by-field copy of it. If that value is a
   * default, the copy keeps following the default.
   */
  void flatten(Object original, Object copy) {
    Object owner = ownerFor(original);
    boolean isUnset = attribute != null && attribute.isUnset(owner);
    if (owner == original && !isUnset) {
      return;
    }
    Object value = HandleCalls.call(reader, original);
    raw.set(copy, value);
    if (inherits != null) {
      inherits.set(copy, false);
    }
    if (attribute != null) {
      // A localized object reads a stand-in for its prototype's value, which may have been edited.
      boolean follows =
          isUnset
              && (owner == original || isSame(value, readOwn(owner)))
              && attribute.passOnDefault(owner, value, copy);
      attribute.given().set(copy, !follows);
    }
  }

  /**
   * Marks an overridden default as explicitly set in a copy that is about to be serialised, because
   * the origin field is transient.
   */
  void keepOverride(Object copy) {
    if (attribute != null && hasOverride(copy)) {
      attribute.given().set(copy, true);
    }
  }

  /** Returns an action that restores the field and its flags to their present state. */
  Runnable snapshot(Object object) {
    Object value = raw.get(object);
    boolean wasInherited = isInherited(object);
    Object origin = attribute == null ? null : attribute.origin().get(object);
    boolean wasGiven = attribute != null && attribute.given().isSet(object);
    return () -> {
      raw.set(object, value);
      if (inherits != null) {
        inherits.set(object, wasInherited);
        countTakeover();
      }
      if (attribute != null) {
        attribute.origin().set(object, origin);
        attribute.given().set(object, wasGiven);
      }
    };
  }
}
