package io.protoweave.internal.runtime.mixin;

import static org.objectweb.asm.Opcodes.ACC_TRANSIENT;

import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.state.StateKey;
import io.protoweave.internal.transform.read.FieldInfo;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The key under which each object stores its mixin instance for one layer of its class. */
public final class MixinStateKey extends StateKey {
  private final Layer layer;
  private final MixinClass mixin;
  private final @Nullable String savedName;

  private MixinStateKey(LayerType type) {
    super(type.sole().rank() > Layer.ADVICE);
    layer = type.sole();
    mixin = MixinClass.of(type.code());
    savedName = Serializable.class.isAssignableFrom(type.code()) ? freeName(type) : null;
  }

  public static StateKey of(LayerType type) {
    StateKey known = type.state();
    return known != null ? known : type.adoptState(new MixinStateKey(type));
  }

  /**
   * Returns the name used in serialisation: the class, the mixin, and a number that tells apart
   * several applications of the same mixin.
   */
  private static String freeName(LayerType type) {
    List<Layer> others = new ArrayList<>(type.stacks().loadTime());
    others.addAll(type.stacks().patches());
    Set<@Nullable String> taken = new HashSet<>();
    for (Layer other : others) {
      if (other.type().code() == type.code() && other.rank() < type.sole().rank()) {
        taken.add(((MixinStateKey) of(other.type())).savedName);
      }
    }
    String name = type.stacks().type().getName() + "+" + type.code().getName();
    int count = 1;
    while (taken.contains(name + "#" + count)) {
      count++;
    }
    return name + "#" + count;
  }

  /** The constructor runs for a deserialised object too, so that transient fields start afresh. */
  @Override
  protected Object create(Object owner, @Nullable Object saved, Consumer<Object> early) {
    Object instance = MixinBinding.construct(layer, owner, early);
    Object[] values = saved instanceof Object[] pairs ? pairs : new Object[0];
    for (FieldInfo field : savedFields()) {
      for (int i = 0; i + 1 < values.length; i += 2) {
        if (nameInStream(field).equals(values[i])) {
          raw(field).set(instance, values[i + 1]);
        }
      }
    }
    return instance;
  }

  @Override
  protected boolean callsOwner() {
    return mixin.info().constructorUsesTarget();
  }

  @Override
  protected Object copy(Object state, Object clone) {
    return MixinBinding.copy(layer, state, clone);
  }

  @Override
  protected @Nullable String savedName() {
    return savedName;
  }

  /** Returns pairs of a field's qualified name and its value. */
  @Override
  protected Object save(Object state) {
    List<@Nullable Object> pairs = new ArrayList<>();
    for (FieldInfo field : savedFields()) {
      pairs.add(nameInStream(field));
      pairs.add(raw(field).get(state));
    }
    return pairs.toArray();
  }

  @Override
  protected Class<?> type() {
    return layer.type().code();
  }

  /** Adds the type to a name that an obfuscator has given to several fields. */
  private String nameInStream(FieldInfo field) {
    for (FieldInfo other : mixin.info().stateFields()) {
      if (other.owner().equals(field.owner())
          && other.name().equals(field.name())
          && !other.descriptor().equals(field.descriptor())) {
        return field.place() + ":" + field.descriptor();
      }
    }
    return field.place();
  }

  private List<FieldInfo> savedFields() {
    List<FieldInfo> fields = new ArrayList<>();
    for (FieldInfo field : savedName == null ? List.<FieldInfo>of() : mixin.info().stateFields()) {
      if (!field.is(ACC_TRANSIENT)
          && Serializable.class.isAssignableFrom(mixin.declarer(field.owner()))) {
        fields.add(field);
      }
    }
    return fields;
  }

  private RawField raw(FieldInfo field) {
    return RawField.described(mixin.declarer(field.owner()), field);
  }
}
