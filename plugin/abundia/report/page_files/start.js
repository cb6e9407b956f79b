// A click beside the protein's panel closes it, as Escape does.
byId("protein").addEventListener("click", (event) => {
  const box = byId("protein").getBoundingClientRect();
  const beside = event.clientX < box.left || event.clientX > box.right;
  if (event.target === byId("protein") && beside) byId("protein").close();
});
startPlots();
Promise.all([startResults().then(startTable), startSamples()]).then(() => {
  document.body.dataset.ready = "yes";
  performance.mark("ready");
  for (const element of waiting.keys()) watcher.observe(element);
});
