package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.patch.ClassPatch;
import io.protoweave.internal.runtime.patch.LayerSource;
import io.protoweave.internal.runtime.stack.AddedOverride;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.objectweb.asm.Type;

/**
 * Leads virtual calls to the overrides that one class has gained. The JVM still runs the inherited
 * method, so each override is a layer on that method. While no version that is on has the override,
 * its layer passes the call on, so it can go on before a switch and come off after it.
 */
final class AddedOverrides {
  private final EditedClass owner;
  private final Map<String, ClassPatch> layers = new ConcurrentHashMap<>();

  AddedOverrides(EditedClass owner) {
    this.owner = owner;
  }

  /** Puts on the layers that an edit needs. */
  void prepare(ClassEdit edit, VersionView view, String patch) {
    for (String key : edit.overrides()) {
      if (!layers.containsKey(key)) {
        MethodInfo method = requireNonNull(edit.versions().wanted().method(key));
        MethodInfo displaced = requireNonNull(view.displacedBy(method));
        AddedOverride override =
            new AddedOverride(method, displaced, site(method, displaced).dynamicInvoker());
        ClassPatch layer =
            ClassPatch.prepare(
                List.of(
                    new ClassPatch.Part(owner.type, LayerSource.override(owner.type, override))),
                "patch " + patch,
                AddedOverride.RANK,
                List.of());
        if (layers.putIfAbsent(key, layer) == null) {
          ClassPatch.swap(List.of(layer), List.of());
        }
      }
    }
  }

  private EditSite site(MethodInfo method, MethodInfo displaced) {
    List<Type> inputs = new ArrayList<>(List.of(Types.OBJECT));
    method.parameters().forEach(parameter -> inputs.add(Types.erased(parameter)));
    MethodType type =
        MemberHandles.typeOf(Types.descriptor(Types.erased(method.returnType()), inputs), null);
    boolean isDefault =
        requireNonNull(MemberHandles.supertype(owner.type, displaced.owner())).isInterface();
    return new EditSite(
        type,
        method.ref(),
        () -> {
          ClassEdit edit = owner.edit();
          return edit != null && edit.overrides().contains(method.key())
              ? owner.inCompanion(requireNonNull(edit.companion()), method.ref(), false)
              : EditLinker.superCall(
                      owner.type,
                      isDefault ? INVOKEINTERFACE : INVOKESPECIAL,
                      displaced.ref(),
                      type)
                  .dynamicInvoker();
        });
  }

  /** Takes off the layers that the version which is on does not need. */
  void tidy() {
    ClassEdit edit = owner.edit();
    for (String key : List.copyOf(layers.keySet())) {
      ClassPatch layer = edit != null && edit.overrides().contains(key) ? null : layers.remove(key);
      if (layer != null) {
        ClassPatch.swap(List.of(), List.of(layer));
      }
    }
  }
}
