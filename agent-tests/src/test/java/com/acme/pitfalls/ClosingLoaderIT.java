package com.acme.pitfalls;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Javac;
import com.acme.support.Zips;
import java.io.IOException;
import java.io.InputStream;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.nio.file.Path;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Closing a {@link URLClassLoader} closes the JDK's shared copy of its jar under every other
 * reader. Here that happens at the worst moment of each of the agent's reads, so the test needs no
 * luck.
 */
class ClosingLoaderIT {
  @TempDir Path folder;
  private Path jar;
  private int closings;

  @Test
  void aLoaderThatClosesDuringEachOfOurReadsDoesNotCostALayer() throws Exception {
    Path classes =
        Javac.compile(
            folder.resolve("classes"),
            "public class Base implements io.protoweave.Proto { public int getAsInt() { return 1; } }",
            "public class Sub extends Base implements java.util.function.IntSupplier { @io.protoweave.After(\"getAsInt\") int two() { return 2; } }");
    jar = Zips.write(folder.resolve("app.jar"), Zips.ofFolder("", classes));
    try (URLClassLoader loader =
        new URLClassLoader(new URL[] {jar.toUri().toURL()}, getClass().getClassLoader()) {
          @Override
          public URL findResource(String name) {
            URL real = super.findResource(name);
            return real == null ? null : raced(real);
          }
        }) {
      Object sub = loader.loadClass("Sub").getConstructor().newInstance();
      assertThat(((IntSupplier) sub).getAsInt()).isEqualTo(2);
    }
    assertThat(closings).as("reads that were raced").isPositive();
  }

  private URL raced(URL real) {
    URLStreamHandler handler =
        new URLStreamHandler() {
          @Override
          protected URLConnection openConnection(URL url) {
            return new RacedConnection(real);
          }
        };
    try {
      return new URL(real.getProtocol(), "", -1, real.getFile(), handler);
    } catch (MalformedURLException e) {
      throw new AssertionError(e);
    }
  }

  /** Closes another loader of the jar after the stream is opened and before it is read. */
  private class RacedConnection extends URLConnection {
    RacedConnection(URL real) {
      super(real);
    }

    @Override
    public void connect() {}

    @Override
    public InputStream getInputStream() throws IOException {
      URLConnection real = url.openConnection();
      real.setUseCaches(getUseCaches());
      InputStream opened = real.getInputStream();
      try (URLClassLoader other = Javac.loader(jar)) {
        // This adds the shared copy of the jar to what the loader closes.
        other.getResourceAsStream("Base.class");
      }
      closings++;
      return opened;
    }
  }
}
