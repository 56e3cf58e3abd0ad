package io.protoweave.internal.objects.plugin;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.Description;
import io.protoweave.Mixin;
import io.protoweave.Plugin;
import io.protoweave.internal.objects.operations.DescriptionBuilder;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Log;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import java.util.Map;
import java.util.Optional;

/**
 * The context that one plugin is given for one class.
 *
 * @param mixins collects the internal name of each added mixin, mapped to the plugin's name
 */
record PluginContext(String name, ClassInfo type, Map<String, String> mixins)
    implements Plugin.Context {
  void ask(Plugin plugin, ClassPool pool) {
    Description description =
        (Description)
            requireNonNull(
                HandleCalls.call(
                    MemberHandles.method(
                        Description.class, INVOKESPECIAL, "<init>", "(Ljava/util/Map;)V"),
                    DescriptionBuilder.ofCompiled(pool, type.name())));
    try {
      plugin.contribute(description, this);
    } catch (Throwable e) {
      // Report it as a weaving error. The JVM would ignore an exception that left the transformer,
      // and run the class unwoven.
      StackTraceElement[] frames = e.getStackTrace();
      throw Problems.error(
          "The plugin " + name + " failed: " + e,
          frames.length == 0 ? plugin.getClass().getName() : frames[0].toString(),
          "Mend the plugin, or put @Without(\"" + name + "\") on the class.");
    }
  }

  @Override
  public void add(Class<? extends Mixin<?>> mixin) {
    mixins.putIfAbsent(Types.nameOf(mixin), name);
    debug("adds " + mixin.getName());
  }

  @Override
  public Optional<String> option(String key) {
    return Optional.ofNullable(System.getProperty("protoweave.plugin." + name + "." + key));
  }

  @Override
  public void debug(String message) {
    if (option("debug").orElse("").equals("true")) {
      Log.print(
          "plugin "
              + name
              + ", "
              + Types.spell(type.name())
              + ": "
              + message.replaceAll("\\p{Cntrl}", " "));
    }
  }
}
