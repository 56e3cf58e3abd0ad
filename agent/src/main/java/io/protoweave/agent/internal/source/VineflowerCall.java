package io.protoweave.agent.internal.source;

import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import org.jetbrains.java.decompiler.api.Decompiler;
import org.jetbrains.java.decompiler.main.decompiler.DirectoryResultSaver;
import org.jetbrains.java.decompiler.main.extern.IContextSource;
import org.jetbrains.java.decompiler.main.extern.IFernflowerLogger;
import org.jetbrains.java.decompiler.main.extern.IResultSaver;
import org.jspecify.annotations.Nullable;

/**
 * Runs Vineflower in memory. {@code VineflowerLoader} defines this class, so it may use only
 * Vineflower and the JDK.
 */
public final class VineflowerCall
    implements BiFunction<Map<String, byte[]>, Map<String, byte[]>, Map<String, String>> {
  /** Vineflower writes through the {@link Sink}, and insists on a saver all the same. */
  private static final IResultSaver UNUSED_SAVER = new DirectoryResultSaver(new File(""));

  /** Creates the function. */
  public VineflowerCall() {}

  /** Returns the text of each top-level class among {@code classes}, by its internal name. */
  @Override
  public Map<String, String> apply(Map<String, byte[]> classes, Map<String, byte[]> libraries) {
    Map<String, String> texts = new ConcurrentHashMap<>();
    Decompiler.builder()
        .inputs(new Input(classes, false, texts))
        .libraries(new Input(libraries, true, texts))
        .output(UNUSED_SAVER)
        .logger(IFernflowerLogger.NO_OP)
        .option("include-runtime", "0")
        .option("thread-count", "1")
        .option("ascii-strings", "1")
        .option("new-line-separator", "1")
        .option("preferred-line-length", "120")
        .option("dump-bytecode-on-error", "0")
        .option("dump-exception-on-error", "0")
        .option("error-message", "It keeps its loaded code, and cannot be edited here.")
        .build()
        .decompile();
    return texts;
  }

  private record Input(Map<String, byte[]> files, boolean isLazy, Map<String, String> texts)
      implements IContextSource {
    @Override
    public String getName() {
      return isLazy ? "libraries" : "classes";
    }

    @Override
    public Entries getEntries() {
      return isLazy
          ? Entries.EMPTY
          : new Entries(
              files.keySet().stream().map(IContextSource.Entry::atBase).toList(),
              List.of(),
              List.of());
    }

    @Override
    public @Nullable InputStream getInputStream(String path) {
      byte[] bytes = files.get(path.replaceFirst("\\.class$", ""));
      if (bytes != null) {
        return new ByteArrayInputStream(bytes);
      }
      // Vineflower's own way to read the JDK lists all of its modules first, which is slow.
      return isLazy ? ClassLoader.getPlatformClassLoader().getResourceAsStream(path) : null;
    }

    @Override
    public IOutputSink createOutputSink(IResultSaver saver) {
      return new Sink(texts);
    }
  }

  private record Sink(Map<String, String> texts) implements IContextSource.IOutputSink {
    @Override
    public void acceptClass(String name, String file, @Nullable String text, int[] lines) {
      if (text != null) {
        texts.put(name, text);
      }
    }

    @Override
    public void begin() {}

    @Override
    public void acceptDirectory(String directory) {}

    @Override
    public void acceptOther(String path) {}

    @Override
    public void close() {}
  }
}
