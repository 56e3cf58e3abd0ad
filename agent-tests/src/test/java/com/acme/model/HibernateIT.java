package com.acme.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Serial;
import com.fasterxml.jackson.annotation.JsonAutoDetect.Visibility;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import io.protoweave.Attribute;
import io.protoweave.Attributes;
import io.protoweave.Delegating;
import io.protoweave.Delegation;
import io.protoweave.Instances;
import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.With;
import jakarta.persistence.Column;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Embeddable;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.MappedSuperclass;
import jakarta.persistence.Transient;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.hibernate.Hibernate;
import org.hibernate.LazyInitializationException;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.aop.framework.ProxyFactory;

/** Entities with attributes, in a real Hibernate over an in-memory database. */
class HibernateIT {
  @MappedSuperclass
  static class Keyed implements Proto, Serializable {
    @Id long id;

    @Attribute(hidden = true)
    private String salt = "secret salt";
  }

  @Embeddable
  static class Card implements Proto, Serializable {
    @Attribute(hidden = true)
    private String cardNumber = "";
  }

  @Entity(name = "Login")
  static class Login extends Keyed {
    @Column(name = "pw_hash")
    @Attribute(hidden = true)
    private String password;

    @Attribute(hidden = true, readOnly = true, privateAccess = true)
    private int pin;

    @Attribute(hidden = true, getPrefix = "", setPrefix = "")
    private String hint;

    @Attribute(hidden = true)
    private String answer;

    @Attribute(hidden = true)
    private String xKey;

    @Attribute(hidden = true)
    private boolean banned;

    @ElementCollection
    @Attribute(hidden = true)
    private List<String> codes = new ArrayList<>();

    @Transient
    @Attribute(hidden = true)
    private String session;

    @Attribute(hidden = true)
    private transient String token;

    @Attribute private int age = 18;
    Card card = new Card();

    public void setPassword(String plain) {
      password = "hash of " + plain;
    }

    @Transient
    public String getPassword() {
      return "masked";
    }

    public Optional<String> getAnswer() {
      return Optional.ofNullable(answer);
    }
  }

  @Entity(name = "Admin")
  static class Admin extends Login {
    @Attribute private int level;
  }

  @Entity(name = "Voucher")
  static class Voucher implements Proto {
    @Id
    @Attribute(hidden = true)
    private String code;

    int worth;
  }

  @MappedSuperclass
  static class KeyedByGetter {
    private long id;

    @Id
    public long getId() {
      return id;
    }

    public void setId(long id) {
      this.id = id;
    }
  }

  @Entity(name = "Sealed")
  static class Sealed extends KeyedByGetter implements Proto {
    @Attribute(hidden = true)
    private String text;

    public String getText() {
      return "sealed " + text;
    }

    public void setText(String sealed) {
      text = sealed.substring("sealed ".length());
    }
  }

  @Entity(name = "Visit")
  static class Visit implements Proto {
    @Id long id;

    @ManyToOne(fetch = FetchType.LAZY)
    @Attribute
    private Login guest;

    @ManyToOne(fetch = FetchType.LAZY)
    @Attribute(hidden = true)
    private Login host;

    @ElementCollection @Attribute private List<String> notes = new ArrayList<>();
  }

  static class Credentials extends Mixin<Object> {
    @Attribute private String owner = "guest";

    @Column(name = "api_key")
    @Attribute(hidden = true)
    private String apiKey;
  }

  @Entity(name = "Robot")
  @With(Credentials.class)
  static class Robot implements Proto {
    @Id long id;
  }

  @Entity(name = "Team")
  static class Team implements Delegating {
    @Id private long id;
    private String name = "unnamed";

    @ManyToOne(fetch = FetchType.LAZY)
    private Team parent;

    @ElementCollection private Set<String> tags = new HashSet<>();

    String name() {
      return name;
    }

    void name(String name) {
      this.name = name;
    }
  }

  private static SessionFactory database;

  @BeforeAll
  static void connect() {
    Configuration configuration =
        new Configuration()
            .setProperty("hibernate.connection.url", "jdbc:h2:mem:entities")
            .setProperty("hibernate.hbm2ddl.auto", "create");
    List.of(Robot.class, Login.class, Admin.class, Voucher.class, Sealed.class, Visit.class)
        .forEach(configuration::addAnnotatedClass);
    configuration.addAnnotatedClass(Team.class);
    database = configuration.buildSessionFactory();
  }

  @AfterAll
  static void disconnect() {
    database.close();
  }

  private static Login login(long id) {
    Login login = new Login();
    login.id = id;
    login.setPassword("secret");
    login.pin = 4711;
    login.hint = "secret hint";
    login.answer = "secret answer";
    login.xKey = "secret key";
    login.banned = true;
    login.codes.add("secret code");
    login.card.cardNumber = "secret card";
    login.age = 40;
    return login;
  }

  private static void persist(Object entity) {
    database.inTransaction(session -> session.persist(entity));
  }

  private static String select(String sql) {
    return database.fromSession(
        session -> session.createNativeQuery(sql, String.class).getSingleResult());
  }

  private static void withLazy(long id, Consumer<Login> test) {
    database.inTransaction(
        session -> {
          Login lazy = session.getReference(Login.class, id);
          assertThat(Hibernate.isInitialized(lazy)).isFalse();
          test.accept(lazy);
        });
  }

  @Test
  void hiddenAttributesAreStoredQueriedAndLoadedAsTheirFieldsHoldThem() {
    Login saved = login(1);
    saved.session = "not mapped";
    saved.token = "not mapped";
    persist(saved);
    assertThat(select("select pw_hash from Login where id = 1")).isEqualTo("hash of secret");
    database.inTransaction(
        session -> {
          Login loaded =
              session
                  .createSelectionQuery(
                      "from Login where id = 1 and pin = 4711 and xKey = 'secret key'", Login.class)
                  .getSingleResult();
          assertThat(List.of(loaded.password, loaded.hint, loaded.answer, loaded.card.cardNumber))
              .containsExactly("hash of secret", "secret hint", "secret answer", "secret card");
          assertThat(loaded.banned).isTrue();
          assertThat(loaded.codes).containsExactly("secret code");
          assertThat(loaded.session).isNull();
          assertThat(loaded.token).isNull();
          loaded.setPassword("other");
          Attributes.set(loaded, "salt", "pepper");
        });
    assertThat(select("select pw_hash || ', ' || salt from Login where id = 1"))
        .isEqualTo("hash of other, pepper");
  }

  @Test
  void anEntityStillHidesThemFromJsonAndKeepsThemWhenSerialised() throws Exception {
    Login login = login(2);
    ObjectMapper seesAll = new ObjectMapper().setVisibility(PropertyAccessor.ALL, Visibility.ANY);
    assertThat(
            List.of(
                seesAll.writeValueAsString(login),
                new ObjectMapper().writeValueAsString(login),
                new GsonBuilder().serializeNulls().create().toJson(login)))
        .allSatisfy(
            json -> assertThat(json).contains("40").doesNotContain("secret", "password", "4711"));
    assertThat(new Gson().fromJson("{\"pin\":1}", Login.class).pin).isZero();
    assertThat(Serial.roundTrip(login).password).isEqualTo("hash of secret");
  }

  @Test
  void aHiddenIdLeavesTheOtherFieldsMapped() {
    Voucher voucher = new Voucher();
    voucher.code = "X1";
    voucher.worth = 5;
    persist(voucher);
    assertThat(select("select code || worth from Voucher")).isEqualTo("X15");
  }

  @Test
  void anEntityWithPropertyAccessIsStillStoredThroughItsAccessors() {
    Sealed sealed = new Sealed();
    sealed.text = "tea";
    persist(sealed);
    assertThat(select("select text from Sealed")).isEqualTo("sealed tea");
  }

  @Test
  void theStateOfALazyProxyIsItsRows() {
    Admin admin = new Admin();
    admin.id = 3;
    admin.level = 9;
    admin.setPassword("root");
    Attributes.set(admin, "age", 40);
    persist(admin);
    withLazy(
        3, lazy -> assertThat(Attributes.state(lazy)).isEqualTo(Map.of("age", 40, "level", 9)));
    withLazy(
        3,
        lazy -> assertThat(Attributes.wholeState(lazy)).containsEntry("password", "hash of root"));
  }

  @Test
  void aLazyProxyIsCopiedAndExtendedAsItsEntity() {
    persist(login(4));
    withLazy(4, lazy -> assertThat(Instances.copy(lazy).age).isEqualTo(40));
    withLazy(4, lazy -> assertThat(Instances.deepCopy(lazy).pin).isEqualTo(4711));
    withLazy(
        4,
        lazy ->
            assertThat(Instances.deepExtend(new HashMap<String, Object>(), lazy))
                .containsEntry("age", 40));
    withLazy(4, lazy -> Instances.extend(lazy, Map.of("age", 41)));
    assertThat(select("select '' || age from Login where id = 4")).isEqualTo("41");
  }

  @Test
  void lazyAssociationsInTheStateAreLoadedAndDetached() {
    Visit visit = new Visit();
    visit.guest = login(7);
    visit.host = login(8);
    visit.notes.add("tea");
    List.of(visit.guest, visit.host, visit).forEach(HibernateIT::persist);
    Map<String, Object> state =
        database.fromTransaction(
            session -> {
              Map<String, Object> taken = Attributes.wholeState(session.find(Visit.class, 0L));
              Attributes.set(taken.get("guest"), "age", 99);
              return taken;
            });
    assertThat(select("select '' || age from Login where id = 7")).isEqualTo("40");
    assertThat(Attributes.<Integer>get(state.get("host"), "age")).isEqualTo(40);
    assertThat(((List<?>) state.get("notes")).toArray()).containsExactly("tea");
    Visit detached = database.fromSession(session -> session.find(Visit.class, 0L));
    Object unloaded = Attributes.state(detached).get("guest");
    assertThatThrownBy(() -> Attributes.get(unloaded, "age"))
        .isInstanceOf(LazyInitializationException.class);
  }

  @Test
  void aProxyThatCanNoLongerBeLoadedFailsAsItsGettersDo() {
    Login detached = database.fromSession(session -> session.getReference(Login.class, 5L));
    assertThatThrownBy(() -> Attributes.state(detached))
        .isInstanceOf(LazyInitializationException.class);
  }

  @Test
  void theStateOfASpringProxyIsItsTargets() {
    ProxyFactory factory = new ProxyFactory(login(6));
    factory.setProxyTargetClass(true);
    assertThat(Attributes.state(factory.getProxy())).isEqualTo(Map.of("age", 40));
  }

  @Test
  void theAttributesOfAMixinAreMappedWithTheirAnnotations() {
    Robot robot = new Robot();
    Attributes.set(robot, "owner", "r2");
    Attributes.set(robot, "apiKey", "secret");
    database.inTransaction(session -> session.persist(robot));
    database.inTransaction(
        session -> {
          assertThat(Attributes.wholeState(session.getReference(Robot.class, 0L)))
              .isEqualTo(Map.of("owner", "r2", "apiKey", "secret"));
          assertThat(session.createNativeQuery("select api_key from Robot", String.class).list())
              .containsExactly("secret");
        });
  }

  /** Stores three teams from this id on. Each is the parent of the one before. */
  private static void persistTeams(long first) {
    Team parent = null;
    for (long id = first + 2; id >= first; id--) {
      Team team = new Team();
      team.id = id;
      team.name = "team " + id;
      team.tags.add("tag " + id);
      team.parent = parent;
      persist(team);
      parent = team;
    }
  }

  @Test
  void aDeepCopyLoadsAssociationsAtAnyDepthAndLeavesTheSession() {
    persistTeams(10);
    List<Team> copies =
        database.fromTransaction(
            session -> {
              Team top = session.getReference(Team.class, 12L);
              List<Team> teams = Instances.deepCopy(List.of(session.find(Team.class, 10L), top));
              teams.get(0).parent.parent.name("changed");
              teams.get(0).parent.tags.add("new");
              return teams;
            });

    assertThat(select("select name from Team where id = 12")).isEqualTo("team 12");
    assertThat(copies.get(0).parent.parent).isSameAs(copies.get(1));
    assertThat(copies.get(0).parent.tags).containsExactly("tag 11", "new");
  }

  @Test
  void theDeepCopyOfAnEntityCanBeStoredAsANewOne() {
    persistTeams(20);
    database.inTransaction(
        session -> {
          Team copy = Instances.deepCopy(session.find(Team.class, 22L));
          copy.id = 29;
          session.persist(copy);
        });
    assertThat(select("select tags from Team_tags where Team_id = 29")).isEqualTo("tag 22");
  }

  @Test
  void whatCanNoLongerBeLoadedIsCopiedUnloaded() {
    persistTeams(30);
    Team copy = Instances.deepCopy(database.fromSession(session -> session.find(Team.class, 30L)));

    assertThat(copy.name).isEqualTo("team 30");
    assertThatThrownBy(copy.tags::size).isInstanceOf(LazyInitializationException.class);
    assertThatThrownBy(copy.parent::name).isInstanceOf(LazyInitializationException.class);
  }

  @Test
  void anObjectIsDerivedOrLocalizedFromTheEntityBehindAProxy() {
    persistTeams(40);
    database.inTransaction(
        session -> {
          Team lazy = session.getReference(Team.class, 40L);
          Team derived = Prototypes.derive(lazy);
          Team local = Delegation.localize(lazy);
          lazy.name("renamed");
          assertThat(List.of(derived.name(), local.name())).containsOnly("renamed");

          derived.name("derived");
          local.parent.parent.name("local");
          local.parent.tags.add("local");
          assertThat(local.parent.tags).containsExactly("tag 41", "local");
        });
    assertThat(
            select(
                "select listagg(name, ',') within group (order by id) from Team where id in (40, 42)"))
        .isEqualTo("renamed,team 42");
    assertThat(select("select tags from Team_tags where Team_id = 41")).isEqualTo("tag 41");
  }
}
