package io.protoweave.internal.objects.field;

import io.protoweave.internal.runtime.mixin.MixinBinding;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.state.StateKey;
import io.protoweave.internal.transform.plan.MixinInfo;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The key under which a derived object stores its borrowed copy of one of its prototype's own
 * layers. Storing the copy as state ensures that it, and its mixin instance, are created only once.
 */
public final class InheritedLayerKey extends StateKey {
  private final LayerType type;
  private final long rank;
  private final @Nullable Object interceptor;

  public InheritedLayerKey(Layer source) {
    super(true);
    type = source.type();
    rank = source.rank();
    interceptor = source.interceptor();
  }

  @Override
  protected Object create(Object owner, @Nullable Object saved, Consumer<Object> early) {
    Layer layer = new Layer(type, rank, interceptor);
    if (type.plan().mixin() != null) {
      MixinBinding.construct(
          layer,
          owner,
          instance -> {
            layer.setInstance(instance);
            early.accept(layer);
          });
    }
    return layer;
  }

  @Override
  protected boolean callsOwner() {
    MixinInfo mixin = type.plan().mixin();
    return mixin != null && mixin.constructorUsesTarget();
  }

  @Override
  protected Object copy(Object state, Object clone) {
    Layer layer = new Layer(type, rank, interceptor);
    Object instance = ((Layer) state).instance();
    if (instance != null) {
      layer.setInstance(MixinBinding.copy(layer, instance, clone));
    }
    return layer;
  }

  @Override
  protected @Nullable String savedName() {
    return null;
  }

  @Override
  protected Object save(Object state) {
    return state;
  }

  @Override
  protected Class<?> type() {
    return type.code();
  }
}
