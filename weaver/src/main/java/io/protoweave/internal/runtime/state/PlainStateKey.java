package io.protoweave.internal.runtime.state;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.ObjectFactories;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import java.io.Serializable;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.reflect.Modifier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The key under which an object stores its {@code _state(S.class)}. */
public final class PlainStateKey extends StateKey {
  private static final ClassValue<PlainStateKey> KEYS =
      new PerClass<>() {
        @Override
        protected PlainStateKey make(Class<?> type) {
          return new PlainStateKey(type);
        }
      };

  private final Class<?> type;
  private final Supplier<Object> constructor;

  private PlainStateKey(Class<?> type) {
    super(false);
    this.type = type;
    this.constructor = constructorOf(type);
  }

  public static PlainStateKey of(Class<?> type) {
    return KEYS.get(type);
  }

  private static Supplier<Object> constructorOf(Class<?> type) {
    String fault = "is abstract";
    if (!Modifier.isAbstract(type.getModifiers())) {
      try {
        Lookup lookup = Jvm.isOpen(type) ? Jvm.in(type) : MethodHandles.publicLookup();
        MethodHandle found = lookup.findConstructor(type, methodType(void.class));
        // A factory's code cannot name a hidden class.
        return type.isHidden()
            ? () -> requireNonNull(HandleCalls.call(found))
            : ObjectFactories.of(type);
      } catch (ReflectiveOperationException e) {
        if (e.getCause() instanceof NoClassDefFoundError absent) {
          throw Problems.error(
              "_state cannot make a "
                  + type.getTypeName()
                  + ", which needs "
                  + Types.spell(String.valueOf(absent.getMessage()))
                  + ".",
              "_state(" + type.getSimpleName() + ".class)",
              "Put the library that has that class on the class path.");
        }
        fault = "has no constructor without parameters";
      }
    }
    throw Problems.error(
        "_state cannot make a " + type.getTypeName() + ", which " + fault + ".",
        "_state(" + type.getSimpleName() + ".class)",
        "Use a concrete class with such a constructor. Inside another class, make it static.");
  }

  public Object create() {
    return constructor.get();
  }

  @Override
  protected Object create(Object owner, @Nullable Object saved, Consumer<Object> early) {
    return saved != null && type.isInstance(saved) ? saved : create();
  }

  @Override
  protected boolean callsOwner() {
    return false;
  }

  @Override
  protected Object copy(Object state, Object clone) {
    return Jvm.extension().copyState(state);
  }

  @Override
  protected @Nullable String savedName() {
    return Serializable.class.isAssignableFrom(type) ? type.getName() : null;
  }

  @Override
  protected Object save(Object state) {
    return state;
  }

  @Override
  protected Class<?> type() {
    return type;
  }
}
