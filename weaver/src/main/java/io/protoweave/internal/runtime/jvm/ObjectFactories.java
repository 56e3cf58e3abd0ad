package io.protoweave.internal.runtime.jvm;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.FactoryClasses;
import io.protoweave.internal.transform.emit.SubtypeEmitter;
import java.util.List;
import java.util.function.Supplier;

/** Calls constructors without parameters, whatever their visibility, and with no method handle. */
public final class ObjectFactories {
  /**
   * Whether the interface that generated subclasses implement exists yet. The class is its lock.
   */
  private static boolean hasMakerInterface;

  private ObjectFactories() {}

  /**
   * Returns a supplier that does what {@code new} would. The class must have the constructor. If it
   * is hidden, it must have come from {@link #defineSubclass}.
   */
  @SuppressWarnings("unchecked")
  public static Supplier<Object> of(Class<?> type) {
    if (!type.isHidden()) {
      return (Supplier<Object>)
          Jvm.hiddenInstance(type, FactoryClasses.ofNamedClass(Types.nameOf(type)));
    }
    Object[] data = {ObjectAllocator.allocate(type)};
    Jvm.defineHidden(Object.class, FactoryClasses.ofHiddenClass(), data);
    return (Supplier<Object>) data[0];
  }

  /** Defines the hidden subclass that {@link SubtypeEmitter#concreteMixin} has written. */
  public static Class<?> defineSubclass(Class<?> parent, byte[] bytes) {
    defineMakerInterface();
    return Jvm.defineHidden(parent, bytes, List.of());
  }

  private static synchronized void defineMakerInterface() {
    try {
      if (!hasMakerInterface) {
        Jvm.in(Object.class).defineClass(FactoryClasses.makerInterface());
        hasMakerInterface = true;
      }
    } catch (IllegalAccessException e) {
      throw MemberHandles.missing(Object.class, e);
    }
  }
}
