(function (options) {
  // Staff opt out once in each browser by opening any page with ?staff=1, and back in with ?staff=0.
  if (options.staff) {
    try {
      const choice = new URLSearchParams(location.search).get("staff");
      if (choice !== null) localStorage.setItem("ga-staff", choice);
      if (localStorage.getItem("ga-staff") === "1") {
        window["ga-disable-" + options.id] = true;
        return;
      }
    } catch {
      // Storage is blocked, so this is counted as a visitor.
    }
  }

  window.dataLayer = window.dataLayer || [];
  window.gtag = window.gtag || function () { dataLayer.push(arguments); };
  gtag("js", new Date());
  gtag("config", options.id);

  // Google forbids sending e-mail addresses, and a link's address can hold one, plain or percent-encoded.
  function redacted(text) {
    return text.replace(/[\w.+%-]+(@|%40)[\w-]+(\.[\w-]+)*\.[a-z]{2,}/gi, "(redacted)");
  }

  function onClick(event) {
    const link = event.target.closest && event.target.closest("a[href]");
    if (!link || event.button > 1) return;
    if (link.protocol === "mailto:") {
      const domain = (/(?:@|%40)([\w.-]+)/.exec(link.pathname) || ["", ""])[1];
      if (options.email) gtag("event", "email_click", { link_url: "mailto:" + domain });
      return;
    }
    if (!/^https?:$/.test(link.protocol)) return;
    const extension = (/\.(\w+)$/.exec(link.pathname) || ["", ""])[1].toLowerCase();
    const url = redacted(link.href);
    if (options.extensions.includes(extension)) {
      gtag("event", "file_download", { link_url: url, file_name: redacted(link.pathname), file_extension: extension });
    }
    if (options.outbound && link.hostname !== location.hostname) {
      gtag("event", "click", { link_url: url, link_domain: link.hostname, outbound: true });
    }
  }
  document.addEventListener("click", onClick, true);
  document.addEventListener("auxclick", onClick, true);

  if (options.comments) {
    document.addEventListener("submit", function (event) {
      if (event.target.matches(options.comments)) gtag("event", "comment_submit");
    }, true);
  }
})
