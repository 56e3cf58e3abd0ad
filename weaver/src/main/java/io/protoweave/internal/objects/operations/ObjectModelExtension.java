package io.protoweave.internal.objects.operations;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.PUTFIELD;

import io.protoweave.internal.objects.copy.FrameworkProxies;
import io.protoweave.internal.objects.copy.ShallowCopier;
import io.protoweave.internal.objects.copy.ValueCombiner;
import io.protoweave.internal.objects.field.ClassDefaults;
import io.protoweave.internal.objects.field.ManagedLayout;
import io.protoweave.internal.objects.field.ObjectCopier;
import io.protoweave.internal.objects.field.PrototypeLayers;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.RuntimeExtension;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.CombineRule;
import io.protoweave.internal.transform.plan.ManagedFields;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.jspecify.annotations.Nullable;

/** Plugs the object model into the run time. Its classes load only once a program uses them. */
public final class ObjectModelExtension implements RuntimeExtension {
  @Override
  public MethodHandle link(Class<?> caller, SiteSpec spec, MethodType type) {
    return switch (spec.kind()) {
      case DEFAULTS -> {
        ClassDefaults.expect(caller);
        yield MethodHandles.empty(type);
      }
      case CONSTRUCTING -> Singletons.CHECK;
      case MANAGED -> managedField(caller, spec);
      case START, CHECKED_START ->
          ManagedLayout.starter(
              caller,
              spec.member().name(),
              spec.opcode() == GETSTATIC,
              spec.kind() == SiteKind.CHECKED_START);
      case FLATTEN -> MemberHandles.own(ObjectCopier.class, "forWriting");
      default ->
          throw new IllegalArgumentException(spec.kind() + " is no site of the object model");
    };
  }

  private MethodHandle managedField(Class<?> caller, SiteSpec spec) {
    Class<?> owner = MemberHandles.load(spec.member().owner(), caller.getClassLoader());
    FieldInfo field = new TypeHierarchy(Jvm.pools().of(owner)).field(spec.member());
    return fieldAccess(owner, requireNonNull(field), spec.opcode() == PUTFIELD);
  }

  @Override
  public MethodHandle fieldAccess(Class<?> declarer, FieldInfo field, boolean write) {
    return ManagedLayout.access(declarer, field, write);
  }

  @Override
  public @Nullable MethodHandle afterConstructor(Class<?> type, ClassPlan plan) {
    return plan.isSingleton() ? Singletons.CLAIM.bindTo(type) : null;
  }

  @Override
  public MethodHandle combiner(Class<?> holder, MethodInfo method) {
    ValueCombiner combiner =
        ValueCombiner.of(
            CombineRule.ofFold(Jvm.pools().of(holder), method), holder, method.returnType());
    return MemberHandles.own(ValueCombiner.class, "combine").bindTo(combiner);
  }

  /** A derived object borrows the own layers of its prototypes. */
  @Override
  public boolean isFrameworkProxy(Class<?> type) {
    return FrameworkProxies.passesCallsOn(type);
  }

  @Override
  public boolean borrowsLayers(ClassPlan plan) {
    return ManagedFields.isDelegating(plan.table().pool(), plan.info().name());
  }

  @Override
  public @Nullable Object[] currentState(Object borrower) {
    return PrototypeLayers.stateOf(borrower);
  }

  @Override
  public MethodHandle stateReader(Class<?> borrowerType) {
    return PrototypeLayers.reader(borrowerType);
  }

  @Override
  public Object copyState(Object state) {
    return ShallowCopier.copy(state);
  }

  @Override
  public Object copyFields(Object object) {
    return ShallowCopier.fields(object);
  }

  @Override
  public void cloned(Object clone) {
    ManagedLayout.unshareDefaults(clone);
  }
}
