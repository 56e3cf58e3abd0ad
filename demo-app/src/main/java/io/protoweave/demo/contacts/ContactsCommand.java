package io.protoweave.demo.contacts;

import com.sun.net.httpserver.HttpServer;
import io.protoweave.WeaveException;
import io.protoweave.mixins.Store;
import io.protoweave.mixins.StoreException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;

/** Starts the server, which runs until the JVM is stopped. */
@Command(name = "contacts", description = "Serves a contacts manager on this machine.")
public final class ContactsCommand implements Callable<Integer> {
  private static final String LOOPBACK = "127.0.0.1";

  @Option(
      names = "--port",
      paramLabel = "PORT",
      description = "8080 by default; 0 takes a free one.")
  int port = 8080;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description = "The store's folder; contacts-data by default.")
  Path data = Path.of("contacts-data");

  @Override
  public Integer call() {
    if (port < 0 || port > 65_535) {
      System.err.println("--port must be from 0 to 65535, not " + port + ".");
      return ExitCode.USAGE;
    }
    try {
      serve();
      return ExitCode.OK;
    } catch (IOException e) {
      System.err.println("Cannot listen on " + LOOPBACK + ":" + port + ": " + e.getMessage());
    } catch (StoreException | WeaveException e) {
      System.err.println(e.getMessage());
    }
    return ExitCode.SOFTWARE;
  }

  private void serve() throws IOException {
    // The JDK's server has no other way to take these. The second, in seconds, frees stalled
    // threads.
    System.setProperty("sun.net.httpserver.nodelay", "true");
    System.setProperty("sun.net.httpserver.maxReqTime", "60");
    InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
    HttpServer server = HttpServer.create(new InetSocketAddress(loopback, port), 0);
    Store store = Store.open(data.resolve("contacts.mv"), Contact.class);
    server.createContext("/", new Gate(new Routes(ContactList.bound())));
    server.setExecutor(Executors.newCachedThreadPool());
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  server.stop(0);
                  store.close();
                }));
    server.start();
    System.out.println(
        "Contacts are at http://" + LOOPBACK + ":" + server.getAddress().getPort() + "/");
  }
}
