package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.emit.FinderCallback;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.runtime.jvm.ClassEditor;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.Log;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.FailingInitialiser;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ConstantPool;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodType;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;

/**
 * Gives each class that the JVM defines or retransforms the code that the patches of its loader
 * want.
 */
final class LiveEditor implements ClassEditor, BiConsumer<ClassLoader, String> {
  private static boolean isStarted;

  private LiveEditor() {}

  /** Plugs the editor into the weaver and into the JDK's class loaders. The agent has started. */
  static synchronized void start() {
    if (isStarted) {
      return;
    }
    LiveEditor editor = new LiveEditor();
    // A first call loads the classes that these callbacks need. Loading them from inside one would
    // call it again.
    editor.accept(ClassLoader.getSystemClassLoader(), "");
    editor.rewrite(
        Jvm.pools().of(ClassLoader.getSystemClassLoader()),
        FinderCallback.HOLDER,
        FinderCallback.holder(),
        true);
    try {
      Class<?> holder = Jvm.in(Object.class).defineClass(FinderCallback.holder());
      HandleCalls.call(
          Jvm.trusted().findStaticSetter(holder, FinderCallback.FIELD, BiConsumer.class), editor);
    } catch (ReflectiveOperationException e) {
      throw new WeaveException("This JVM cannot take added classes: " + e, e);
    }
    isStarted = true;
    Jvm.install(editor);
    Jvm.addJdkCallbacks(ClassLoader.class);
  }

  /** Is called before a loader looks for a class among those that it has loaded. */
  @Override
  public void accept(ClassLoader loader, String binaryName) {
    if (AddedClasses.NAMES.contains(binaryName)) {
      Privileged.get(
          () -> {
            String name = binaryName.replace('.', '/');
            WaitingEdits.beforeSearch(loader, name);
            LoaderEdits home = LoaderEdits.ifAny(loader);
            if (home != null) {
              home.added.defineIfAdded(name);
            }
            return null;
          });
    }
  }

  @Override
  public byte @Nullable [] rewrite(ClassPool pool, String name, byte[] bytes, boolean isNew) {
    if (!isNew && name.equals("java/lang/ClassLoader")) {
      return FinderCallback.addTo(bytes);
    }
    if (!isNew && (Types.isJdk(name) || HookRules.isAgent(name))) {
      return null;
    }
    ClassReader reader = ConstantPool.openAnyVersion(bytes);
    if (isNew) {
      WaitingEdits.beforeDefinition(pool, reader);
    }
    ClassRewrite rewrite = new ClassRewrite(pool, name, reader, isNew);
    try {
      return rewrite.isNeeded() ? rewrite.apply(bytes) : null;
    } catch (RuntimeException e) {
      if (!isNew) {
        throw e;
      }
      // The JVM would define the class as it is, and its old code would run unnoticed beside the
      // patch.
      String message =
          "Cannot fit "
              + Types.spell(name)
              + " to the patches that are on: "
              + (e instanceof WeaveException ? e.getMessage() : e);
      Log.print(message);
      return FailingInitialiser.apply(bytes, message);
    }
  }

  @Override
  public boolean awaits(ClassPool pool, String name) {
    LoaderEdits home = LoaderEdits.ifAny(pool.loader());
    ClassEdit edit = home == null ? null : home.state().edits().get(name);
    return edit != null && !edit.overrides().isEmpty();
  }

  @Override
  public void arrived(Class<?> type) {
    LoaderEdits home = LoaderEdits.ifAny(type.getClassLoader());
    EditState state = home == null ? null : home.state();
    ClassEdit edit = state == null ? null : state.edits().get(Types.nameOf(type));
    if (state != null && edit != null) {
      EditedClass.of(type)
          .overrides
          .prepare(edit, state.view(), requireNonNull(state.patchOf(edit.name())).name());
    }
  }

  @Override
  public boolean hostsConstructors(Class<?> type) {
    LoaderEdits home = LoaderEdits.ifAny(type.getClassLoader());
    return home != null
        && home.state().remnants().getOrDefault(Types.nameOf(type), Map.of()).keySet().stream()
            .anyMatch(key -> key.startsWith(Nodes.CONSTRUCTOR));
  }

  @Override
  public void copyAddedFields(Object original, Object copy) {
    EditLinker.cloned(original, copy);
  }

  @Override
  public void replaceAddedFields(Object owner, UnaryOperator<@Nullable Object> change) {
    EditedClass.addedFieldsOf(owner.getClass()).forEach(field -> field.replace(owner, change));
  }

  @Override
  public CallSite link(Class<?> caller, SiteSpec spec, MethodType type) {
    return EditLinker.link(caller, spec, type);
  }
}
