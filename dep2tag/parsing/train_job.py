"""`train`: from a folder of derivations, a model or a grammar to a model file."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from dep2tag import __version__
from dep2tag.corpora.folder import DERIVATIONS, GRAMMAR, read_grammar
from dep2tag.errors import Dep2tagError
from dep2tag.learning.archive import Part
from dep2tag.learning.checkpoint import Checkpoint, digest, resumable
from dep2tag.ostag.em import Estimation
from dep2tag.ostag.model import GenerativeModel, Observation
from dep2tag.ostag.probabilities.counts import Smoothing
from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.output import Output
from dep2tag.parsing.annotation.annotator import train_annotations
from dep2tag.parsing.model_file import (
    GENERATIVE,
    LATENT,
    LEXICAL,
    TOKENISER,
    Model,
    check_model_output,
    load_model_or_grammar,
)
from dep2tag.parsing.observations import Reader, is_folder_of_derivations
from dep2tag.parsing.tokeniser.examples import read_written
from dep2tag.parsing.tokeniser.training import train_tokeniser
from dep2tag.parsing.weighting import generative_model, smoothing_for
from dep2tag.progress import SILENT, Progress
from dep2tag.supertagger.encoders.extra import require_extra
from dep2tag.supertagger.shapes import unsuitable
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.grammar import Grammar
from dep2tag.workers import Workers

if TYPE_CHECKING:
    from dep2tag.supertagger.encoders.interface import Encoder

FOLDER_ITERATIONS = 0  # the folder's derivations are close to a maximum already
ITERATIONS = 10

_FEW = 0.01
_FOLDER_SETTINGS = Settings("node", contexts=True)
_GRAMMAR_SETTINGS = Settings("child")


@dataclass(frozen=True)
class TrainOptions:
    """The options of `dep2tag train` that shape the model. None is a default that suits the source."""

    adjunction: str | None = None
    spine_adjunctions: int | None = None
    insertion: bool = False
    generative: bool = False
    iterations: int | None = None
    smoothing: float | None = None
    prior: float | None = None
    epochs: int | None = None
    seed: int = 0
    encoder: str | None = None
    device: str | None = None


DEFAULT_OPTIONS = TrainOptions()


@dataclass
class _Data:
    derivations: list[Derivation] = field(default_factory=list)
    observations: list[Observation] = field(default_factory=list)
    dev_grammar: Grammar | None = None
    dev_derivations: list[Derivation] = field(default_factory=list)
    dev_observations: list[Observation] = field(default_factory=list)


def train_model(
    source: Path,
    output: Path,
    options: TrainOptions = DEFAULT_OPTIONS,
    *,
    trees: Sequence[Path] = (),
    brackets: Sequence[Path] = (),
    text: Sequence[Path] = (),
    dev: Path | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    strict: bool = False,
    progress: Progress = SILENT,
) -> Model:
    """Train, save and give the model. After a kill, the same call resumes, and gives the same bytes."""
    target = Output(output, [source], progress)
    check_model_output(target)
    is_folder = is_folder_of_derivations(source)
    start = read_grammar(source) if is_folder else load_model_or_grammar(source, progress)
    grammar = start.grammar if isinstance(start, Model) else start
    if grammar.adjunctions:
        reason = "has `adjoin` lines, which only `check` and `parse --full-tag` use; remove them to train"
        raise Dep2tagError(reason, grammar.file)
    encoder = _pretrained(options, grammar if is_folder else None, Workers(jobs).count)
    reader = Reader(grammar, encoding, strict, progress)
    data = _Data(*reader.folder(source, grammar)) if is_folder else _Data()
    for read, paths in ((reader.trees, trees), (reader.brackets, brackets), (reader.text, text)):
        data.observations += [observation for path in paths for observation in read(path)]
    if dev and is_folder_of_derivations(dev):
        data.dev_grammar = read_grammar(dev)
        data.dev_derivations, data.dev_observations = reader.folder(dev, data.dev_grammar)
    elif dev:
        data.dev_observations = reader.trees_or_text(dev)
    tokeniser = train_tokeniser(list(read_written(source)), options.seed) if is_folder else None
    key = _key(source, grammar, dev, data, options)
    with resumable(output, key, progress=progress) as checkpoint:
        training = _Training(start, grammar, data, options, Workers(jobs, scheduler), progress, checkpoint)
        model = training.run(encoder)
        model.parts |= {TOKENISER: tokeniser.to_part()} if tokeniser else {}
        model.about["skipped"] = reader.skipped
        model.save(target)
    return model


def _pretrained(options: TrainOptions, folder: Grammar | None, threads: int) -> "Encoder | None":
    """Loaded before the long work, so that a wrong name costs no time. `folder` is the source's grammar."""
    if options.encoder is None:
        if options.device is not None:
            raise Dep2tagError("--device needs --encoder; the small network runs on the CPU")
        return None
    if options.generative or folder is None:
        raise Dep2tagError("--encoder needs a folder that `convert` wrote, and does not go with --generative")
    if cause := unsuitable(folder):
        raise Dep2tagError(f"--encoder needs a lexicalised grammar, but {cause}", folder.file)
    require_extra("--encoder")
    from dep2tag.supertagger.encoders.fine_tuning import FineTuned

    return FineTuned.named(options.encoder, options.device or "cpu", threads)


def _key(source: Path, grammar: Grammar, dev: Path | None, data: _Data, options: TrainOptions) -> str:
    """The grammar and the sentences are digested as they were read, since they may come from a pipe."""
    files = [
        [path / DERIVATIONS, path / GRAMMAR] if path and is_folder_of_derivations(path) else path
        for path in (source, dev if data.dev_grammar else None)
    ]
    sentences = [
        [(each.words, each.brackets, each.tree) for each in observations]
        for observations in (data.observations[len(data.derivations) :], data.dev_observations)
    ]
    return digest(
        __version__,
        files,
        options.encoder and Path(options.encoder),
        grammar.to_text(),
        sentences,
        asdict(options),
    )


@dataclass
class _Training:
    start: Model | Grammar
    grammar: Grammar
    data: _Data
    options: TrainOptions
    workers: Workers
    progress: Progress
    checkpoint: Checkpoint

    def run(self, encoder: "Encoder | None") -> Model:
        parts = dict(self.start.parts) if isinstance(self.start, Model) else {}
        if self.options.generative:
            parts.pop(LEXICAL, None)
        about: dict[str, Any] = {"command": "train", "options": asdict(self.options)}
        about["sentences"] = len(self.data.observations)
        if refined := self._refined(about):
            parts[LATENT] = refined
        generative = self._initial() if refined else self._estimated(about)
        if not refined and LATENT in parts and self._changes(generative, about):
            self.progress.note(
                "the model's substates are dropped, as only a folder's derivations can train them"
            )
            del parts[LATENT]
        parts[GENERATIVE] = generative.to_part()
        grammar = self.grammar
        if self.data.derivations:
            self.progress.note("learning to read dependencies and antecedents off derivations")
            parts |= train_annotations(self.data.derivations, grammar.templates, self.options.seed)
            parts |= {} if self.options.generative else self._lexical(encoder)
        elif self.data.observations and LEXICAL in parts:
            self.progress.note("EM changes only the generative part; `parse --generative` uses it")
        elif self.data.observations:
            uses = generative.tree_counts()
            grammar = replace(
                grammar, counts={name: float(f"{uses[name]:.6g}") for name in grammar.templates}
            )
        return Model(grammar, parts, about)

    def _refined(self, about: dict[str, Any]) -> Part | None:
        """With --generative, EM learns substates from a folder, unless an option asks for plain weights."""
        data, options = self.data, self.options
        if not (options.generative and data.derivations) or options.iterations == 0:
            return None
        if options.insertion or {options.adjunction, options.spine_adjunctions, options.prior} != {None}:
            self.progress.note("no substates are learnt with an adjunction option or --prior")
            return None
        from dep2tag.ostag.latent import storage, training
        from dep2tag.ostag.latent.rounds import Treebank

        treebank = Treebank.of(self.grammar, data.derivations, Smoothing.of(self._smoothing()).trees)
        if treebank is None:
            self.progress.note("no substates are learnt, as too many trees are not binary with one word")
            return None
        if unused := len(data.derivations) - len(treebank.forest.roots):
            self.progress.note(
                f"EM leaves out {unused:,} derivations with a tree that is not binary with one word"
            )
        refining = training.Refining(
            treebank,
            data.observations[len(data.derivations) :],
            data.dev_observations,
            _given(options.iterations, training.ITERATIONS),
            options.seed,
            self.workers,
            self.progress,
        )
        model, history = refining.run(self.checkpoint.stage("latent"))
        about["latent"] = msgspec.to_builtins(history)
        return storage.store(model)

    def _changes(self, generative: GenerativeModel, about: dict[str, Any]) -> bool:
        """Whether these are other weights than the source's."""
        return "em" in about or generative.settings != generative_model(self.start).settings

    def _estimated(self, about: dict[str, Any]) -> GenerativeModel:
        """A folder's own trees are recounted only if there is nothing else; else its counts are the prior."""
        data, options = self.data, self.options
        model = self._initial()
        further = data.observations[len(data.derivations) :]
        if not data.observations and (options.iterations or data.dev_observations):
            raise Dep2tagError("EM has nothing to learn from; give --trees, --brackets or --text")
        usual = ITERATIONS if further or data.dev_observations else FOLDER_ITERATIONS
        iterations = _given(options.iterations, usual) if data.observations else 0
        if not iterations:
            self.progress.note(self._without_em())
            return model
        weight = _given(options.prior, self._usual_prior(further))
        prior = model.counts * weight if weight else None
        estimation = Estimation(
            further or data.observations,
            data.dev_observations,
            prior,
            self._smoothing(),
            self.workers,
            self.progress,
        )
        model, history = estimation.run(model, iterations, self.checkpoint.stage("em"))
        about["em"] = msgspec.to_builtins(history)
        return model

    def _without_em(self) -> str:
        if not self.data.derivations:
            return "no EM is run, so the weights are the source's own"
        return (
            f"counted {len(self.data.derivations):,} derivations; --iterations or --dev would go on with EM"
        )

    def _usual_prior(self, further: list[Observation]) -> float:
        """Keep the starting counts if they know words that EM will not see. Else they would count twice."""
        if not further:
            return 0.0
        known = {word for _, word in self.grammar.lexicon}
        unseen = known.difference(*(each.tree.words() if each.tree else each.words for each in further))
        return float(bool(self.data.derivations) or len(unseen) > _FEW * len(known))

    def _initial(self) -> GenerativeModel:
        smoothing = self._smoothing()
        if self.data.derivations:
            settings = self._settings(_FOLDER_SETTINGS)
            return GenerativeModel.from_derivations(
                self.grammar, self.data.derivations, settings, smoothing=smoothing
            )
        if isinstance(self.start, Grammar):
            return GenerativeModel.from_grammar(
                self.grammar, self._settings(_GRAMMAR_SETTINGS), smoothing=smoothing
            )
        model = generative_model(self.start)
        if (settings := self._settings(model.settings)) == model.settings:
            return model
        self.progress.note("the adjunction model changes, so the weights start from the grammar's counts")
        return GenerativeModel.from_grammar(self.grammar, settings, smoothing=smoothing)

    def _settings(self, usual: Settings) -> Settings:
        options = self.options
        return replace(
            usual,
            adjunction=_given(options.adjunction, usual.adjunction),
            spine_adjunctions=_given(options.spine_adjunctions, usual.spine_adjunctions),
            insertion=options.insertion or usual.insertion,
        )

    def _smoothing(self) -> float:
        return _given(self.options.smoothing, 1.0 if self.data.observations else smoothing_for(self.grammar))

    def _lexical(self, encoder: "Encoder | None") -> dict[str, Part]:
        if reason := unsuitable(self.grammar):
            self.progress.note(
                f"the model is generative only: the lexical parser cannot use the grammar, as {reason}"
            )
            return {}
        from dep2tag.supertagger.training import train_lexical

        lexical = train_lexical(
            self.grammar,
            self.data.derivations,
            dev=self.data.dev_derivations,
            dev_grammar=self.data.dev_grammar,
            seed=self.options.seed,
            epochs=self.options.epochs,
            encoder=encoder,
            progress=self.progress,
            checkpoint=self.checkpoint.stage("lexical"),
        )
        return {LEXICAL: lexical.to_part()}


def _given(option: Any, default: Any) -> Any:
    return default if option is None else option
