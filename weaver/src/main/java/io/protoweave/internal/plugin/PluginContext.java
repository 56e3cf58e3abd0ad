package io.protoweave.internal.plugin;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.Description;
import io.protoweave.Mixin;
import io.protoweave.Plugin;
import io.protoweave.internal.jvm.Calls;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.model.Facts;
import io.protoweave.internal.read.ClassInfo;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.util.Log;
import java.util.Map;
import java.util.Optional;

/**
 * One plugin's look at one class.
 *
 * @param mixins gets each mixin's internal name, with that of the plugin
 */
record PluginContext(String name, ClassInfo type, Map<String, String> mixins)
    implements Plugin.Context {
  void ask(Plugin plugin, ClassPool pool) {
    Description description =
        (Description)
            requireNonNull(
                Calls.call(
                    Members.method(
                        Description.class, INVOKESPECIAL, "<init>", "(Ljava/util/Map;)V"),
                    Facts.ofCompiled(pool, type.name())));
    try {
      plugin.contribute(description, this);
    } catch (Throwable e) {
      // The JVM would swallow whatever left the transformer, and run the class unwoven.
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
