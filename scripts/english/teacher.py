"""The slow teacher: a transformer, fine-tuned to give each column of a word. It needs PyTorch."""

import random
from collections import Counter

import torch
from transformers import AutoModel, AutoTokenizer, get_linear_schedule_with_warmup

ENCODER = "FacebookAI/roberta-base"
EPOCHS = 3
BATCH_WORDS = 500
LEARNING_RATE = 8e-5
MIN_COUNT = 3  # of an analysis in the gold text
MAX_PIECES = 6  # of one word
MAX_LENGTH = 512
STEPS_PER_SAVE = 200


def has_fast_halves():
    """Return whether the processor has 16-bit floats, which are then the fastest."""
    return torch.cpu.get_capabilities().get("avx512_bf16", False)


class Teacher(torch.nn.Module):
    """Predicts a word's columns from the encodings of its first and last piece.

    It gives `(word, xpos, upos, feats, noun chunk)`. The middle three are the word's *analysis*,
    and it gives only those that the gold sentences have.
    """

    def __init__(self, sentences):
        super().__init__()
        torch.manual_seed(0)
        gold = [
            [(w.form, w.tag, w.upos, w.feats or "", w.noun_chunk or "O") for w in each.words]
            for each in sentences
        ]
        self.gold, self.pieces = gold, {}
        self.tokenizer = AutoTokenizer.from_pretrained(ENCODER)
        self.encoder = AutoModel.from_pretrained(ENCODER, add_pooling_layer=False)
        self.encoder.get_input_embeddings().requires_grad_(False)
        words = [word for sent in gold for word in sent]
        counts = Counter(tuple(word[1:4]) for word in words)
        self.analyses = sorted(
            each for each in counts if counts[each] >= MIN_COUNT and "Typo" not in each[2]
        )
        self.columns = [sorted({word[i] for word in words}) for i in range(1, 5)]
        self.outputs = torch.nn.ModuleList(
            torch.nn.Linear(2 * self.encoder.config.hidden_size, len(values))
            for values in self.columns
        )

    def pieces_of(self, word):
        if word not in self.pieces:
            ids = self.tokenizer.encode(f" {word}", add_special_tokens=False)
            ids = ids if len(ids) <= MAX_PIECES else ids[: MAX_PIECES - 1] + ids[-1:]
            self.pieces[word] = ids or [self.tokenizer.unk_token_id]
        return self.pieces[word]

    def by_length(self, sents, n_pieces):
        """Return lists of the sentences' indices, each with about `n_pieces` in similar lengths."""
        lengths = [sum(len(self.pieces_of(word)) for word in words) for words in sents]
        batches, size = [[]], 0
        for i in sorted(range(len(sents)), key=lengths.__getitem__):
            if size >= n_pieces:
                batches, size = [*batches, []], 0
            batches[-1].append(i)
            size += lengths[i]
        return batches

    def forward(self, sents):
        """Return the scores of each column's values, for all the words end to end."""
        rows, places = [], []
        for number, words in enumerate(sents):
            row = [self.tokenizer.cls_token_id]
            for word in words:
                places.append((number, len(row), len(row) + len(self.pieces_of(word)) - 1))
                row += self.pieces_of(word)
            rows.append(torch.tensor([*row, self.tokenizer.sep_token_id][:MAX_LENGTH]))
        padding = self.tokenizer.pad_token_id
        ids = torch.nn.utils.rnn.pad_sequence(rows, batch_first=True, padding_value=padding)
        with torch.autocast("cpu", torch.bfloat16, enabled=has_fast_halves()):
            states = self.encoder(ids, attention_mask=ids != padding).last_hidden_state.float()
        sentence, first, last = torch.tensor(places).clamp(max=MAX_LENGTH - 1).T
        words = torch.cat([states[sentence, first], states[sentence, last]], dim=1)
        return [output(words) for output in self.outputs]

    def loss(self, sents):
        words = [word for sent in sents for word in sent]
        scores = self([[word for word, *_ in sent] for sent in sents])
        return sum(
            torch.nn.functional.cross_entropy(
                scores[i], torch.tensor([values.index(word[i + 1]) for word in words])
            )
            for i, values in enumerate(self.columns)
        )

    def fit(self, checkpoint):
        """Fine-tune on the gold text, going on from the file `checkpoint` if there is one."""
        batches = self.by_length([[word for word, *_ in sent] for sent in self.gold], BATCH_WORDS)
        order = [
            each for n in range(EPOCHS) for each in random.Random(n).sample(batches, len(batches))
        ]
        optimizer = torch.optim.AdamW(self.parameters(), LEARNING_RATE, fused=True)
        schedule = get_linear_schedule_with_warmup(optimizer, len(order) // 15, len(order))
        parts = self, optimizer, schedule
        if checkpoint.exists():
            for part, state in zip(parts, torch.load(checkpoint), strict=True):
                part.load_state_dict(state)
        self.train()
        for step in range(schedule.last_epoch + 1, len(order) + 1):
            torch.manual_seed(step)
            self.loss([self.gold[i] for i in order[step - 1]]).backward()
            torch.nn.utils.clip_grad_norm_(self.parameters(), 1)
            optimizer.step()
            schedule.step()
            optimizer.zero_grad()
            if step % STEPS_PER_SAVE == 0 or step == len(order):
                torch.save([part.state_dict() for part in parts], checkpoint.with_suffix(".part"))
                checkpoint.with_suffix(".part").replace(checkpoint)
                print(f"The teacher has made {step} of {len(order)} steps.", flush=True)
        self.eval()
        if has_fast_halves():
            self.encoder.bfloat16()

    @torch.inference_mode()
    def tag(self, sents):
        """Yield each list of words as the gold text has them, the shortest first."""
        indices = [[self.columns[i].index(each[i]) for each in self.analyses] for i in range(3)]
        for batch in self.by_length(sents, 3 * BATCH_WORDS):
            *scores, chunks = self([sents[i] for i in batch])
            total = sum(each[:, places] for each, places in zip(scores, indices, strict=True))
            analyses = map(self.analyses.__getitem__, total.argmax(dim=1).tolist())
            labels = map(self.columns[3].__getitem__, chunks.argmax(dim=1).tolist())
            for i in batch:
                yield [(word, *next(analyses), next(labels)) for word in sents[i]]
