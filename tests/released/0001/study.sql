BEGIN TRANSACTION;
CREATE TABLE account (
	name VARCHAR NOT NULL, 
	role VARCHAR NOT NULL, 
	password_hash VARCHAR NOT NULL, 
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (name)
);
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE answer (
	id INTEGER NOT NULL, 
	response_id INTEGER NOT NULL, 
	item VARCHAR NOT NULL, 
	position INTEGER NOT NULL, 
	value FLOAT, 
	text VARCHAR, 
	sealed_text VARCHAR, 
	missing_reason VARCHAR, 
	answered_at DATETIME, 
	seconds FLOAT, 
	superseded BOOLEAN NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(response_id) REFERENCES response (id) ON DELETE CASCADE
);
INSERT INTO "answer" VALUES(1,1,'words',1,NULL,NULL,'gAAAAAAAAAAAekb6t1C27jiygJUpQuEzl9eBAOxIBiOghiFM-ZM9Me0lInhY6Ngx_F3iX3A_cVKYect7vXwu6fu0uBj_tAoBMQ==',NULL,'2026-03-02 09:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(2,2,'physical',1,4.0,NULL,NULL,NULL,'2026-03-02 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(3,2,'sleep',2,4.0,NULL,NULL,NULL,'2026-03-02 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(4,2,'daily',3,4.0,NULL,NULL,NULL,'2026-03-02 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(5,2,'work',4,4.0,NULL,NULL,NULL,'2026-03-02 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(6,2,'concentration',5,4.0,NULL,NULL,NULL,'2026-03-02 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(7,2,'enjoyment',6,4.0,NULL,NULL,NULL,'2026-03-02 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(8,2,'leisure',7,4.0,NULL,NULL,NULL,'2026-03-02 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(9,2,'social',8,4.0,NULL,NULL,NULL,'2026-03-02 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(10,2,'mood',9,4.0,NULL,NULL,NULL,'2026-03-02 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(11,3,'worst',1,8.0,NULL,NULL,NULL,'2026-03-02 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(12,4,'physical',1,1.0,NULL,NULL,NULL,'2026-03-03 20:00:00.000000',0.0,1);
INSERT INTO "answer" VALUES(13,4,'physical',1,2.0,NULL,NULL,NULL,'2026-03-03 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(14,4,'sleep',2,2.0,NULL,NULL,NULL,'2026-03-03 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(15,4,'daily',3,2.0,NULL,NULL,NULL,'2026-03-03 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(16,4,'work',4,2.0,NULL,NULL,NULL,'2026-03-03 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(17,4,'concentration',5,2.0,NULL,NULL,NULL,'2026-03-03 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(18,4,'enjoyment',6,2.0,NULL,NULL,NULL,'2026-03-03 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(19,4,'leisure',7,2.0,NULL,NULL,NULL,'2026-03-03 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(20,4,'social',8,2.0,NULL,NULL,NULL,'2026-03-03 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(21,4,'mood',9,2.0,NULL,NULL,NULL,'2026-03-03 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(22,5,'worst',1,NULL,NULL,NULL,'skipped','2026-03-03 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(23,6,'change',1,3.0,NULL,NULL,NULL,'2026-03-03 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(24,7,'physical',1,3.0,NULL,NULL,NULL,'2026-03-04 20:00:00.000000',0.0,0);
INSERT INTO "answer" VALUES(25,7,'sleep',2,3.0,NULL,NULL,NULL,'2026-03-04 20:00:00.000000',0.0,0);
CREATE TABLE api_token (
	id INTEGER NOT NULL, 
	name VARCHAR NOT NULL, 
	token_hash VARCHAR NOT NULL, 
	scopes JSON NOT NULL, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, 
	PRIMARY KEY (id), 
	UNIQUE (token_hash)
);
CREATE TABLE audit (
	id INTEGER NOT NULL, 
	at DATETIME NOT NULL, 
	actor VARCHAR NOT NULL, 
	action VARCHAR NOT NULL, 
	participant VARCHAR, 
	detail VARCHAR NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "audit" VALUES(1,'2026-03-02 09:00:00.000000','test','invite',NULL,'1 invited');
INSERT INTO "audit" VALUES(2,'2026-03-02 09:00:00.000000','participant','consent','P52NHK3D5','version 1');
INSERT INTO "audit" VALUES(3,'2026-03-02 09:00:00.000000','test','invite',NULL,'1 invited');
INSERT INTO "audit" VALUES(4,'2026-03-02 09:00:00.000000','participant','consent','PN7H657WN','version 1');
INSERT INTO "audit" VALUES(5,'2026-03-02 09:00:00.000000','participant','correct_period','PN7H657WN','');
INSERT INTO "audit" VALUES(6,'2026-03-02 09:00:00.000000','participant','pause','PN7H657WN','');
INSERT INTO "audit" VALUES(7,'2026-03-04 20:00:00.000000','command line','export',NULL,'csv: everything');
CREATE TABLE bleeding_report (
	id INTEGER NOT NULL, 
	participant VARCHAR NOT NULL, 
	kind VARCHAR NOT NULL, 
	date DATE NOT NULL, 
	retracts INTEGER, 
	action VARCHAR NOT NULL, 
	source VARCHAR NOT NULL, 
	reported_at DATETIME NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(participant) REFERENCES participant (code) ON DELETE CASCADE
);
INSERT INTO "bleeding_report" VALUES(1,'P52NHK3D5','onset','2026-02-02',NULL,'b20e8240','participant','2026-03-02 09:00:00.000000');
INSERT INTO "bleeding_report" VALUES(2,'PN7H657WN','onset','2026-02-10',NULL,'05ffee32','participant','2026-03-02 09:00:00.000000');
INSERT INTO "bleeding_report" VALUES(3,'P52NHK3D5','onset','2026-03-02',NULL,'8c2dcca2','participant','2026-03-02 09:00:00.000000');
INSERT INTO "bleeding_report" VALUES(4,'PN7H657WN','onset','2026-03-01',NULL,'8ff97e8c','participant','2026-03-02 09:00:00.000000');
INSERT INTO "bleeding_report" VALUES(5,'PN7H657WN','retraction','2026-03-01',4,'825a2943','participant','2026-03-02 09:00:00.000000');
INSERT INTO "bleeding_report" VALUES(6,'P52NHK3D5','bleeding','2026-03-03',NULL,'3bafe71c','participant','2026-03-03 20:00:00.000000');
INSERT INTO "bleeding_report" VALUES(7,'P52NHK3D5','bleeding','2026-03-04',NULL,'bd591a6b','participant','2026-03-04 20:00:00.000000');
CREATE TABLE campaign (
	name VARCHAR NOT NULL, 
	definition JSON NOT NULL, 
	in_study_file BOOLEAN NOT NULL, 
	status VARCHAR NOT NULL, 
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "campaign" VALUES('win_back','{"name": "win_back", "message": {"und": "No worries about the last few check-ins. Whenever you are ready, your answers still help. You can pick a better time in /settings, or take a break with /pause."}, "when": "triggered", "audience": {"missed_surveys": 2}}',1,'active','2026-03-02 09:00:00.000000');
CREATE TABLE campaign_send (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	campaign VARCHAR NOT NULL, 
	participant VARCHAR NOT NULL, 
	occasion VARCHAR NOT NULL, 
	status VARCHAR NOT NULL, 
	queued_at DATETIME NOT NULL, 
	sent_at DATETIME, 
	answered_at DATETIME, 
	FOREIGN KEY(campaign) REFERENCES campaign (name), 
	FOREIGN KEY(participant) REFERENCES participant (code) ON DELETE CASCADE, 
	UNIQUE (participant, campaign, occasion)
);
CREATE TABLE chat (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	lookup VARCHAR NOT NULL, 
	sealed_chat_id VARCHAR NOT NULL, 
	participant VARCHAR, 
	is_staff BOOLEAN NOT NULL, 
	dialog JSON NOT NULL, 
	wrong_codes INTEGER NOT NULL, 
	locked_until DATETIME, 
	forget_at DATETIME, 
	FOREIGN KEY(participant) REFERENCES participant (code) ON DELETE SET NULL, 
	UNIQUE (lookup), 
	UNIQUE (participant)
);
INSERT INTO "chat" VALUES(1,'029be7314f72449956c2474ec67b0a783e26a3c2960fa24de88126ed403456d3','gAAAAAAAAAAA29WwKzixrK3PauS7Zu_I79cdJsdJF-XLZI-KydvMIc114iMpJG64pm6MeFySJQ6GqV-lJSDmW_iUbFdoiaDt3Q==','P52NHK3D5',0,'{"survey": 6}',0,NULL,NULL);
INSERT INTO "chat" VALUES(2,'b2fa9406d34ac8ed512606b52a6441f9cd6f461b70b7829066f7d9ca59adda11','gAAAAAAAAAAAujTA183RbXb9b-1rji61tod47uFLCQeQVXZwamKf6Yot_Jo15-AOf49J6OI8g6nuDV1XEswgcV8JuN29qV4Hcw==','PN7H657WN',0,'{}',0,NULL,NULL);
CREATE TABLE consent (
	id INTEGER NOT NULL, 
	participant VARCHAR NOT NULL, 
	version VARCHAR NOT NULL, 
	language VARCHAR NOT NULL, 
	text VARCHAR NOT NULL, 
	agreed_at DATETIME NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(participant) REFERENCES participant (code) ON DELETE CASCADE
);
INSERT INTO "consent" VALUES(1,'P52NHK3D5','1','en','This is a research diary about your menstrual cycle. It takes about a minute a day, during your period and on a few days before it.

The study keeps your answers, period dates and time zone under a random code. It keeps an encrypted link to this chat so that it can write to you, but not your name or number.

Telegram bot chats are not end-to-end encrypted. Telegram can read this chat, and so can anyone who uses your phone.

Taking part is your choice. You can skip any question, pause, get a copy of your data, or leave and have it erased.

This diary gives no medical advice, and nobody watches it for emergencies.','2026-03-02 09:00:00.000000');
INSERT INTO "consent" VALUES(2,'PN7H657WN','1','en','This is a research diary about your menstrual cycle. It takes about a minute a day, during your period and on a few days before it.

The study keeps your answers, period dates and time zone under a random code. It keeps an encrypted link to this chat so that it can write to you, but not your name or number.

Telegram bot chats are not end-to-end encrypted. Telegram can read this chat, and so can anyone who uses your phone.

Taking part is your choice. You can skip any question, pause, get a copy of your data, or leave and have it erased.

This diary gives no medical advice, and nobody watches it for emergencies.','2026-03-02 09:00:00.000000');
CREATE TABLE console_session (
	token_hash VARCHAR NOT NULL, 
	account VARCHAR NOT NULL, 
	csrf_token VARCHAR NOT NULL, 
	expires_at DATETIME NOT NULL, 
	PRIMARY KEY (token_hash), 
	FOREIGN KEY(account) REFERENCES account (name) ON DELETE CASCADE
);
CREATE TABLE erasure (
	id INTEGER NOT NULL, 
	at DATETIME NOT NULL, 
	sealed_code VARCHAR, 
	scrubbed BOOLEAN NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE flag (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	participant VARCHAR NOT NULL, 
	kind VARCHAR NOT NULL, 
	"key" VARCHAR NOT NULL, 
	date DATE NOT NULL, 
	instrument VARCHAR, 
	scale VARCHAR, 
	comparison VARCHAR, 
	earlier_date DATE, 
	earlier FLOAT, 
	later FLOAT, 
	change FLOAT, 
	direction VARCHAR, 
	level VARCHAR, 
	created_at DATETIME NOT NULL, 
	superseded_at DATETIME, 
	acknowledged_at DATETIME, 
	acknowledged_by VARCHAR, 
	sealed_note VARCHAR, 
	FOREIGN KEY(participant) REFERENCES participant (code) ON DELETE CASCADE, 
	UNIQUE (participant, "key")
);
INSERT INTO "flag" VALUES(1,'P52NHK3D5','change','previous_day/dsi_on/total/2026-03-02=4.000000/2026-03-03=2.000000','2026-03-03','dsi_on','total','previous_day','2026-03-02',4.0,2.0,-2.0,'improved','reliable','2026-03-03 20:00:00.000000',NULL,NULL,NULL,NULL);
CREATE TABLE inbox (
	id INTEGER NOT NULL, 
	update_id BIGINT, 
	chat_id INTEGER, 
	sealed_payload VARCHAR, 
	received_at DATETIME NOT NULL, 
	state VARCHAR NOT NULL, 
	attempts INTEGER NOT NULL, 
	error VARCHAR, 
	PRIMARY KEY (id), 
	FOREIGN KEY(chat_id) REFERENCES chat (id) ON DELETE SET NULL, 
	UNIQUE (update_id)
);
INSERT INTO "inbox" VALUES(1,612490489,1,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(2,612490490,1,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(3,612490491,1,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(4,612490492,1,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(5,612490493,1,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(6,612490494,1,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(7,612490495,2,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(8,612490496,2,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(9,612490497,2,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(10,612490498,2,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(11,612490499,2,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(12,612490500,2,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(13,612490501,1,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(14,612490502,1,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(15,612490503,1,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(16,612490504,2,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(17,612490505,2,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(18,612490506,2,NULL,'2026-03-02 09:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(19,612490507,1,NULL,'2026-03-02 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(20,612490508,1,NULL,'2026-03-02 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(21,612490509,1,NULL,'2026-03-02 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(22,612490510,1,NULL,'2026-03-02 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(23,612490511,1,NULL,'2026-03-02 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(24,612490512,1,NULL,'2026-03-02 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(25,612490513,1,NULL,'2026-03-02 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(26,612490514,1,NULL,'2026-03-02 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(27,612490515,1,NULL,'2026-03-02 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(28,612490516,1,NULL,'2026-03-02 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(29,612490517,1,NULL,'2026-03-02 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(30,612490518,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(31,612490519,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(32,612490520,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(33,612490521,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(34,612490522,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(35,612490523,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(36,612490524,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(37,612490525,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(38,612490526,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(39,612490527,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(40,612490528,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(41,612490529,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(42,612490530,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(43,612490531,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(44,612490532,1,NULL,'2026-03-03 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(45,612490533,1,NULL,'2026-03-04 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(46,612490534,1,NULL,'2026-03-04 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(47,612490535,1,NULL,'2026-03-04 20:00:00.000000','done',0,NULL);
INSERT INTO "inbox" VALUES(48,612490536,1,NULL,'2026-03-04 20:00:00.000000','done',0,NULL);
CREATE TABLE instrument_version (
	id VARCHAR NOT NULL, 
	instrument VARCHAR NOT NULL, 
	version VARCHAR NOT NULL, 
	wording_version VARCHAR NOT NULL, 
	language VARCHAR NOT NULL, 
	definition VARCHAR NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "instrument_version" VALUES('remark-28a3dfee19-9dadbf2b75','remark','28a3dfee19','9dadbf2b75','en','{"id":"remark","title":"Remark","intro":"","language":"en","wording":"original","wording_note":"","shuffle":false,"compare_days":[],"option_sets":{},"sections":[],"items":[{"id":"words","text":"Anything to add?","kind":"text","options":[],"option_set":null,"minimum":null,"maximum":null,"section":null,"show_if":[],"expected":null}],"scales":[],"citation":"","published":[]}');
INSERT INTO "instrument_version" VALUES('dsi_on-f3820be2f6-88dc95d90c','dsi_on','f3820be2f6','88dc95d90c','en','{"id":"dsi_on","title":"Dysmenorrhea Symptom Interference, past 24 hours","intro":"In the past 24 hours, how much did period pain, or stomach or bowel trouble from your period, get in the way of this?","language":"en","wording":"paraphrase","wording_note":"","shuffle":false,"compare_days":[1,2,3],"option_sets":{},"sections":[],"items":[{"id":"physical","text":"Being active, like walking or exercise","kind":"rating","options":[{"code":1,"label":"Not at all","dont_know":false},{"code":2,"label":"2","dont_know":false},{"code":3,"label":"3","dont_know":false},{"code":4,"label":"4","dont_know":false},{"code":5,"label":"Very much","dont_know":false}],"option_set":"interference","minimum":1.0,"maximum":5.0,"section":null,"show_if":[],"expected":null},{"id":"sleep","text":"Falling asleep or staying asleep","kind":"rating","options":[{"code":1,"label":"Not at all","dont_know":false},{"code":2,"label":"2","dont_know":false},{"code":3,"label":"3","dont_know":false},{"code":4,"label":"4","dont_know":false},{"code":5,"label":"Very much","dont_know":false}],"option_set":"interference","minimum":1.0,"maximum":5.0,"section":null,"show_if":[],"expected":null},{"id":"daily","text":"Your everyday tasks","kind":"rating","options":[{"code":1,"label":"Not at all","dont_know":false},{"code":2,"label":"2","dont_know":false},{"code":3,"label":"3","dont_know":false},{"code":4,"label":"4","dont_know":false},{"code":5,"label":"Very much","dont_know":false}],"option_set":"interference","minimum":1.0,"maximum":5.0,"section":null,"show_if":[],"expected":null},{"id":"work","text":"Your job, studies or work at home","kind":"rating","options":[{"code":1,"label":"Not at all","dont_know":false},{"code":2,"label":"2","dont_know":false},{"code":3,"label":"3","dont_know":false},{"code":4,"label":"4","dont_know":false},{"code":5,"label":"Very much","dont_know":false}],"option_set":"interference","minimum":1.0,"maximum":5.0,"section":null,"show_if":[],"expected":null},{"id":"concentration","text":"Keeping your mind on things","kind":"rating","options":[{"code":1,"label":"Not at all","dont_know":false},{"code":2,"label":"2","dont_know":false},{"code":3,"label":"3","dont_know":false},{"code":4,"label":"4","dont_know":false},{"code":5,"label":"Very much","dont_know":false}],"option_set":"interference","minimum":1.0,"maximum":5.0,"section":null,"show_if":[],"expected":null},{"id":"enjoyment","text":"Enjoying life","kind":"rating","options":[{"code":1,"label":"Not at all","dont_know":false},{"code":2,"label":"2","dont_know":false},{"code":3,"label":"3","dont_know":false},{"code":4,"label":"4","dont_know":false},{"code":5,"label":"Very much","dont_know":false}],"option_set":"interference","minimum":1.0,"maximum":5.0,"section":null,"show_if":[],"expected":null},{"id":"leisure","text":"Things you do in your free time","kind":"rating","options":[{"code":1,"label":"Not at all","dont_know":false},{"code":2,"label":"2","dont_know":false},{"code":3,"label":"3","dont_know":false},{"code":4,"label":"4","dont_know":false},{"code":5,"label":"Very much","dont_know":false}],"option_set":"interference","minimum":1.0,"maximum":5.0,"section":null,"show_if":[],"expected":null},{"id":"social","text":"Spending time with other people","kind":"rating","options":[{"code":1,"label":"Not at all","dont_know":false},{"code":2,"label":"2","dont_know":false},{"code":3,"label":"3","dont_know":false},{"code":4,"label":"4","dont_know":false},{"code":5,"label":"Very much","dont_know":false}],"option_set":"interference","minimum":1.0,"maximum":5.0,"section":null,"show_if":[],"expected":null},{"id":"mood","text":"Feeling in good spirits","kind":"rating","options":[{"code":1,"label":"Not at all","dont_know":false},{"code":2,"label":"2","dont_know":false},{"code":3,"label":"3","dont_know":false},{"code":4,"label":"4","dont_know":false},{"code":5,"label":"Very much","dont_know":false}],"option_set":"interference","minimum":1.0,"maximum":5.0,"section":null,"show_if":[],"expected":null}],"scales":[{"id":"total","title":"Symptom interference","method":"mean","items":["physical","sleep","daily","work","concentration","enjoyment","leisure","social","mood"],"of":[],"reverse":[],"rescale":null,"table":{},"classes":[],"parameters":{},"minimum":1.0,"maximum":5.0,"higher_is":"worse","mid":0.3,"sem":0.27,"reliable_by":null,"cutoff":null,"feedback":true}],"citation":"Chen et al., West J Nurs Res 2021;43(4):364-373, doi 10.1177/0193945920942252","published":[{"statistic":"n","value":260.0,"scale":"total","item":null,"note":""},{"statistic":"mean","value":2.9,"scale":"total","item":null,"note":""},{"statistic":"sd","value":1.03,"scale":"total","item":null,"note":"implied by the SEM and 0.35 SD; the printed SD disagrees"},{"statistic":"alpha","value":0.93,"scale":"total","item":null,"note":""},{"statistic":"sem","value":0.27,"scale":"total","item":null,"note":""},{"statistic":"mid","value":0.3,"scale":"total","item":null,"note":""},{"statistic":"mid_distribution","value":0.36,"scale":"total","item":null,"note":"0.35 SD"},{"statistic":"alpha_retest","value":0.95,"scale":"total","item":null,"note":"the next day"},{"statistic":"retest_r","value":0.79,"scale":"total","item":null,"note":"24 hours apart, 32 stable people"},{"statistic":"mid_anchor_improved","value":0.28,"scale":"total","item":null,"note":""},{"statistic":"mid_anchor_worsened","value":0.18,"scale":"total","item":null,"note":""},{"statistic":"srm_improved","value":0.72,"scale":"total","item":null,"note":""},{"statistic":"srm_worsened","value":-0.06,"scale":"total","item":null,"note":""},{"statistic":"loading","value":0.76,"scale":"total","item":"physical","note":""},{"statistic":"loading","value":0.66,"scale":"total","item":"sleep","note":""},{"statistic":"loading","value":0.87,"scale":"total","item":"daily","note":""},{"statistic":"loading","value":0.79,"scale":"total","item":"work","note":""},{"statistic":"loading","value":0.76,"scale":"total","item":"concentration","note":""},{"statistic":"loading","value":0.84,"scale":"total","item":"enjoyment","note":""},{"statistic":"loading","value":0.8,"scale":"total","item":"leisure","note":""},{"statistic":"loading","value":0.79,"scale":"total","item":"social","note":""},{"statistic":"loading","value":0.67,"scale":"total","item":"mood","note":""}]}');
INSERT INTO "instrument_version" VALUES('pain_nrs-09451cd562-f28933ca59','pain_nrs','09451cd562','f28933ca59','en','{"id":"pain_nrs","title":"Period pain","intro":"0 is no pain, and 10 is the worst you can imagine.","language":"en","wording":"paraphrase","wording_note":"","shuffle":false,"compare_days":[],"option_sets":{},"sections":[],"items":[{"id":"worst","text":"How bad was your period pain at its worst in the past 24 hours?","kind":"rating","options":[{"code":0,"label":"No pain","dont_know":false},{"code":1,"label":"1","dont_know":false},{"code":2,"label":"2","dont_know":false},{"code":3,"label":"3","dont_know":false},{"code":4,"label":"4","dont_know":false},{"code":5,"label":"5","dont_know":false},{"code":6,"label":"6","dont_know":false},{"code":7,"label":"7","dont_know":false},{"code":8,"label":"8","dont_know":false},{"code":9,"label":"9","dont_know":false},{"code":10,"label":"Worst imaginable","dont_know":false}],"option_set":"pain","minimum":0.0,"maximum":10.0,"section":null,"show_if":[],"expected":null}],"scales":[{"id":"worst","title":"Worst pain","method":"sum","items":["worst"],"of":[],"reverse":[],"rescale":null,"table":{},"classes":[],"parameters":{},"minimum":0.0,"maximum":10.0,"higher_is":"worse","mid":null,"sem":null,"reliable_by":null,"cutoff":null,"feedback":true}],"citation":"","published":[]}');
INSERT INTO "instrument_version" VALUES('change_rating-396d2123e0-983ba18100','change_rating','396d2123e0','983ba18100','en','{"id":"change_rating","title":"Change since yesterday","intro":"Think back to this time yesterday.","language":"en","wording":"paraphrase","wording_note":"","shuffle":false,"compare_days":[],"option_sets":{},"sections":[],"items":[{"id":"change","text":"How are your period symptoms now, compared with then?","kind":"choice","options":[{"code":-3,"label":"Much worse","dont_know":false},{"code":-2,"label":"Moderately worse","dont_know":false},{"code":-1,"label":"A little worse","dont_know":false},{"code":0,"label":"No change","dont_know":false},{"code":1,"label":"A little better","dont_know":false},{"code":2,"label":"Moderately better","dont_know":false},{"code":3,"label":"Much better","dont_know":false}],"option_set":"change","minimum":-3.0,"maximum":3.0,"section":null,"show_if":[],"expected":null}],"scales":[{"id":"change","title":"Change since yesterday","method":"sum","items":["change"],"of":[],"reverse":[],"rescale":null,"table":{},"classes":[],"parameters":{},"minimum":-3.0,"maximum":3.0,"higher_is":"better","mid":null,"sem":null,"reliable_by":null,"cutoff":null,"feedback":false}],"citation":"","published":[]}');
CREATE TABLE invite (
	code_hash VARCHAR NOT NULL, 
	participant VARCHAR, 
	created_at DATETIME NOT NULL, 
	used_at DATETIME, 
	PRIMARY KEY (code_hash), 
	FOREIGN KEY(participant) REFERENCES participant (code) ON DELETE CASCADE
);
INSERT INTO "invite" VALUES('cd1eab3b974bf1355a46a1a1e032f029b7ebc12ddcab9d6d7d5afa04d2b9fe24','P52NHK3D5','2026-03-02 09:00:00.000000','2026-03-02 09:00:00.000000');
INSERT INTO "invite" VALUES('a4850f0c1d0506d8bd6aac09db4214ffd0af7257e944f96be36995d58e852c3e','PN7H657WN','2026-03-02 09:00:00.000000','2026-03-02 09:00:00.000000');
CREATE TABLE login_failure (
	id INTEGER NOT NULL, 
	"key" VARCHAR NOT NULL, 
	at DATETIME NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE outbox (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	chat_id INTEGER, 
	kind VARCHAR NOT NULL, 
	priority INTEGER NOT NULL, 
	sealed_payload VARCHAR, 
	prompt_id INTEGER, 
	campaign_send_id INTEGER, 
	flag_id INTEGER, 
	done BOOLEAN NOT NULL, 
	attempts INTEGER NOT NULL, 
	unsure_attempts INTEGER NOT NULL, 
	not_before FLOAT NOT NULL, 
	lease_until FLOAT, 
	counted_until FLOAT NOT NULL, 
	FOREIGN KEY(campaign_send_id) REFERENCES campaign_send (id) ON DELETE CASCADE, 
	FOREIGN KEY(chat_id) REFERENCES chat (id) ON DELETE CASCADE, 
	FOREIGN KEY(flag_id) REFERENCES flag (id) ON DELETE CASCADE, 
	FOREIGN KEY(prompt_id) REFERENCES prompt (id) ON DELETE CASCADE
);
INSERT INTO "outbox" VALUES(1,1,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.7978329572866446972e+09);
INSERT INTO "outbox" VALUES(2,1,'edit',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295731320977208e+09);
INSERT INTO "outbox" VALUES(3,1,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295731816053389e+09);
INSERT INTO "outbox" VALUES(4,1,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295733711862562e+09);
INSERT INTO "outbox" VALUES(5,1,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295737535095222e+09);
INSERT INTO "outbox" VALUES(6,1,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295741204452518e+09);
INSERT INTO "outbox" VALUES(7,1,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295748446822169e+09);
INSERT INTO "outbox" VALUES(8,2,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295750955939289e+09);
INSERT INTO "outbox" VALUES(9,2,'edit',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295752681589133e+09);
INSERT INTO "outbox" VALUES(10,2,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295753080725673e+09);
INSERT INTO "outbox" VALUES(11,2,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295754685044291e+09);
INSERT INTO "outbox" VALUES(12,2,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295756555247307e+09);
INSERT INTO "outbox" VALUES(13,2,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295758419108391e+09);
INSERT INTO "outbox" VALUES(14,2,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.7978329576017789841e+09);
INSERT INTO "outbox" VALUES(15,1,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295762352180475e+09);
INSERT INTO "outbox" VALUES(16,1,'screen',0,NULL,3,NULL,NULL,1,1,0,0.0,NULL,1.79783295764431571965e+09);
INSERT INTO "outbox" VALUES(17,1,'edit',0,NULL,3,NULL,NULL,1,1,0,0.0,NULL,1797832957.67436);
INSERT INTO "outbox" VALUES(18,2,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.79783295769654679297e+09);
INSERT INTO "outbox" VALUES(19,2,'edit',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.7978329577175281048e+09);
INSERT INTO "outbox" VALUES(20,2,'screen',0,NULL,NULL,NULL,NULL,1,1,0,0.0,NULL,1.7978329577370841503e+09);
INSERT INTO "outbox" VALUES(21,1,'prompt',1,NULL,2,NULL,NULL,1,1,0,0.0,NULL,1.79783295777310037607e+09);
INSERT INTO "outbox" VALUES(22,1,'edit',0,NULL,2,NULL,NULL,1,1,0,0.0,NULL,1.79783295779497528073e+09);
INSERT INTO "outbox" VALUES(23,1,'edit',0,NULL,2,NULL,NULL,1,1,0,0.0,NULL,1.79783295780966877932e+09);
INSERT INTO "outbox" VALUES(24,1,'edit',0,NULL,2,NULL,NULL,1,1,0,0.0,NULL,1.79783295782670664783e+09);
INSERT INTO "outbox" VALUES(25,1,'edit',0,NULL,2,NULL,NULL,1,1,0,0.0,NULL,1.79783295784330272677e+09);
INSERT INTO "outbox" VALUES(26,1,'edit',0,NULL,2,NULL,NULL,1,1,0,0.0,NULL,1.79783295785855889319e+09);
INSERT INTO "outbox" VALUES(27,1,'edit',0,NULL,2,NULL,NULL,1,1,0,0.0,NULL,1.79783295787313032146e+09);
INSERT INTO "outbox" VALUES(28,1,'edit',0,NULL,2,NULL,NULL,1,1,0,0.0,NULL,1.797832957889329195e+09);
INSERT INTO "outbox" VALUES(29,1,'edit',0,NULL,2,NULL,NULL,1,1,0,0.0,NULL,1.79783295790651059149e+09);
INSERT INTO "outbox" VALUES(30,1,'edit',0,NULL,2,NULL,NULL,1,1,0,0.0,NULL,1.79783295792219948773e+09);
INSERT INTO "outbox" VALUES(31,1,'edit',0,NULL,2,NULL,NULL,1,1,0,0.0,NULL,1.79783295794007396697e+09);
INSERT INTO "outbox" VALUES(32,1,'edit',0,NULL,2,NULL,NULL,1,1,0,0.0,NULL,1.79783295796395587926e+09);
INSERT INTO "outbox" VALUES(33,1,'prompt',1,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295799151921273e+09);
INSERT INTO "outbox" VALUES(34,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295801225757601e+09);
INSERT INTO "outbox" VALUES(35,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295803269267077e+09);
INSERT INTO "outbox" VALUES(36,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295804963731768e+09);
INSERT INTO "outbox" VALUES(37,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295806346058842e+09);
INSERT INTO "outbox" VALUES(38,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295807792639726e+09);
INSERT INTO "outbox" VALUES(39,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295809283399577e+09);
INSERT INTO "outbox" VALUES(40,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295810556602474e+09);
INSERT INTO "outbox" VALUES(41,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295811810326573e+09);
INSERT INTO "outbox" VALUES(42,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295813159012797e+09);
INSERT INTO "outbox" VALUES(43,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295814787411688e+09);
INSERT INTO "outbox" VALUES(44,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295816062116618e+09);
INSERT INTO "outbox" VALUES(45,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295817245936392e+09);
INSERT INTO "outbox" VALUES(46,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295818488693231e+09);
INSERT INTO "outbox" VALUES(47,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295819711709017e+09);
INSERT INTO "outbox" VALUES(48,1,'edit',0,NULL,5,NULL,NULL,1,1,0,0.0,NULL,1.79783295821834039683e+09);
INSERT INTO "outbox" VALUES(49,1,'prompt',1,NULL,6,NULL,NULL,1,1,0,0.0,NULL,1.79783295837214469915e+09);
INSERT INTO "outbox" VALUES(50,1,'edit',0,NULL,6,NULL,NULL,1,1,0,0.0,NULL,1.7978329583907284736e+09);
INSERT INTO "outbox" VALUES(51,1,'edit',0,NULL,6,NULL,NULL,1,1,0,0.0,NULL,1.79783295840713977812e+09);
INSERT INTO "outbox" VALUES(52,1,'edit',0,NULL,6,NULL,NULL,1,1,0,0.0,NULL,1.79783295842279481884e+09);
INSERT INTO "outbox" VALUES(53,1,'edit',0,NULL,6,NULL,NULL,1,1,0,0.0,NULL,1.79783295843828678129e+09);
CREATE TABLE participant (
	code VARCHAR NOT NULL, 
	status VARCHAR NOT NULL, 
	sealed_external_id VARCHAR, 
	arm VARCHAR, 
	language VARCHAR NOT NULL, 
	time_zone VARCHAR NOT NULL, 
	prompt_time TIME, 
	waking_from TIME, 
	waking_until TIME, 
	usual_length INTEGER, 
	has_periods BOOLEAN NOT NULL, 
	wants_campaigns BOOLEAN NOT NULL, 
	seed INTEGER NOT NULL, 
	consent_digest VARCHAR, 
	consent_asked_on DATE, 
	invited_at DATETIME NOT NULL, 
	enrolled_at DATETIME, 
	enrolled_on DATE, 
	ended_at DATETIME, 
	last_active_at DATETIME, 
	unreachable_since DATETIME, 
	planned_through DATE, 
	wake_at DATETIME, 
	updated_at DATETIME NOT NULL, 
	PRIMARY KEY (code)
);
INSERT INTO "participant" VALUES('P52NHK3D5','active',NULL,'b','en','UTC','20:00:00.000000',NULL,NULL,28,1,1,906997369,'86b44c69da998ac6',NULL,'2026-03-02 09:00:00.000000','2026-03-02 09:00:00.000000','2026-03-02',NULL,'2026-03-04 20:00:00.000000',NULL,'2026-03-04','2026-03-04 22:00:00.000000','2026-03-04 20:00:00.000000');
INSERT INTO "participant" VALUES('PN7H657WN','paused',NULL,'a','en','Asia/Tokyo','20:00:00.000000',NULL,NULL,28,1,1,653419565,'86b44c69da998ac6',NULL,'2026-03-02 09:00:00.000000','2026-03-02 09:00:00.000000','2026-03-02',NULL,'2026-03-02 09:00:00.000000',NULL,'2026-03-02',NULL,'2026-03-02 09:00:00.000000');
CREATE TABLE pause (
	id INTEGER NOT NULL, 
	participant VARCHAR NOT NULL, 
	reason VARCHAR NOT NULL, 
	start DATE NOT NULL, 
	resumes_on DATE, 
	PRIMARY KEY (id), 
	FOREIGN KEY(participant) REFERENCES participant (code) ON DELETE CASCADE
);
INSERT INTO "pause" VALUES(1,'PN7H657WN','break','2026-03-02',NULL);
CREATE TABLE prompt (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	participant VARCHAR NOT NULL, 
	rule VARCHAR NOT NULL, 
	occasion VARCHAR NOT NULL, 
	date DATE NOT NULL, 
	time_zone VARCHAR NOT NULL, 
	protocol_version VARCHAR NOT NULL, 
	status VARCHAR NOT NULL, 
	reason VARCHAR, 
	scheduled_at DATETIME NOT NULL, 
	closes_at DATETIME NOT NULL, 
	remind_at DATETIME, 
	reminders INTEGER NOT NULL, 
	sent_at DATETIME, 
	started_at DATETIME, 
	completed_at DATETIME, 
	forecast_early DATE, 
	forecast_median DATE, 
	forecast_late DATE, 
	gate VARCHAR, 
	gate_answer BOOLEAN, 
	versions JSON NOT NULL, 
	position INTEGER NOT NULL, 
	shown_at DATETIME, 
	message_id BIGINT, 
	updated_at DATETIME NOT NULL, 
	FOREIGN KEY(participant) REFERENCES participant (code) ON DELETE CASCADE, 
	UNIQUE (participant, rule, occasion)
);
INSERT INTO "prompt" VALUES(1,'P52NHK3D5','premenstrual','2026-03-02','2026-03-02','UTC','eb16dd45b2','cancelled','no_longer_due','2026-03-02 20:00:00.000000','2026-03-03 02:00:00.000000',NULL,0,NULL,NULL,NULL,'2026-03-02','2026-03-04','2026-03-08','period_started',NULL,'[]',0,NULL,NULL,'2026-03-02 09:00:00.000000');
INSERT INTO "prompt" VALUES(2,'P52NHK3D5','daily_dsi','2026-03-02','2026-03-02','UTC','eb16dd45b2','completed',NULL,'2026-03-02 20:00:00.000000','2026-03-03 02:00:00.000000',NULL,0,'2026-03-02 20:00:00.000000','2026-03-02 20:00:00.000000','2026-03-02 20:00:00.000000','2026-03-28','2026-03-30','2026-04-03',NULL,NULL,'["dsi_on-f3820be2f6-88dc95d90c", "pain_nrs-09451cd562-f28933ca59"]',10,'2026-03-02 20:00:00.000000',17,'2026-03-02 20:00:00.000000');
INSERT INTO "prompt" VALUES(3,'P52NHK3D5','remark','2026-03-02/1','2026-03-02','UTC','eb16dd45b2','completed',NULL,'2026-03-02 09:00:00.000000','2026-03-02 15:00:00.000000',NULL,0,'2026-03-02 09:00:00.000000','2026-03-02 09:00:00.000000','2026-03-02 09:00:00.000000','2026-03-28','2026-03-30','2026-04-03',NULL,NULL,'["remark-28a3dfee19-9dadbf2b75"]',1,'2026-03-02 09:00:00.000000',15,'2026-03-02 09:00:00.000000');
INSERT INTO "prompt" VALUES(4,'PN7H657WN','daily_dsi','2026-03-02','2026-03-02','Asia/Tokyo','eb16dd45b2','cancelled','no_longer_due','2026-03-02 11:00:00.000000','2026-03-02 17:00:00.000000',NULL,0,NULL,NULL,NULL,'2026-03-19','2026-03-27','2026-04-05','still_bleeding',NULL,'[]',0,NULL,NULL,'2026-03-02 09:00:00.000000');
INSERT INTO "prompt" VALUES(5,'P52NHK3D5','daily_dsi','2026-03-03','2026-03-03','UTC','eb16dd45b2','completed',NULL,'2026-03-03 20:00:00.000000','2026-03-04 02:00:00.000000',NULL,0,'2026-03-03 20:00:00.000000','2026-03-03 20:00:00.000000','2026-03-03 20:00:00.000000','2026-03-28','2026-03-30','2026-04-03','still_bleeding',1,'["dsi_on-f3820be2f6-88dc95d90c", "pain_nrs-09451cd562-f28933ca59", "change_rating-396d2123e0-983ba18100"]',12,'2026-03-03 20:00:00.000000',18,'2026-03-03 20:00:00.000000');
INSERT INTO "prompt" VALUES(6,'P52NHK3D5','daily_dsi','2026-03-04','2026-03-04','UTC','eb16dd45b2','started',NULL,'2026-03-04 20:00:00.000000','2026-03-05 02:00:00.000000','2026-03-04 22:00:00.000000',0,'2026-03-04 20:00:00.000000','2026-03-04 20:00:00.000000',NULL,'2026-03-28','2026-03-30','2026-04-03','still_bleeding',1,'["dsi_on-f3820be2f6-88dc95d90c", "pain_nrs-09451cd562-f28933ca59", "change_rating-396d2123e0-983ba18100"]',3,'2026-03-04 20:00:00.000000',19,'2026-03-04 20:00:00.000000');
CREATE TABLE protocol_version (
	id VARCHAR NOT NULL, 
	definition VARCHAR NOT NULL, 
	first_used_at DATETIME NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "protocol_version" VALUES('eb16dd45b2','{"study":{"name":{"und":"Cycle diary"},"contact":{"und":"the person who invited you"},"advice":{"und":"If these symptoms are making life hard, a doctor or nurse can help. If you feel unsafe, call your local emergency number now."}},"consent":{"version":"1","text":{"und":"This is a research diary about your menstrual cycle. It takes about a minute a day, during your period and on a few days before it.\n\nThe study keeps your answers, period dates and time zone under a random code. It keeps an encrypted link to this chat so that it can write to you, but not your name or number.\n\nTelegram bot chats are not end-to-end encrypted. Telegram can read this chat, and so can anyone who uses your phone.\n\nTaking part is your choice. You can skip any question, pause, get a copy of your data, or leave and have it erased.\n\nThis diary gives no medical advice, and nobody watches it for emergencies."}},"randomisation":{"arms":["a","b"],"block_size":2,"seed":1},"rule":[{"id":"daily_dsi","ask":[{"instrument":"dsi_on"},{"instrument":"pain_nrs","scales":["worst"]},{"instrument":"change_rating","needs_yesterday":"dsi_on"}],"when":"bleeding"},{"id":"premenstrual","ask":[{"instrument":"psq_s"}],"when":"premenstrual"},{"id":"overdue","when":"overdue"},{"id":"recall_dsi","ask":[{"instrument":"dsi_off"}],"when":"after_period","unless_answered":"dsi_on"},{"id":"remark","ask":[{"instrument":"remark"}],"when":"event","label":{"und":"A remark"}}],"campaign":[{"name":"win_back","message":{"und":"No worries about the last few check-ins. Whenever you are ready, your answers still help. You can pick a better time in /settings, or take a break with /pause."},"when":"triggered","audience":{"missed_surveys":2}}]}','2026-03-02 09:00:00.000000');
CREATE TABLE response (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	participant VARCHAR NOT NULL, 
	prompt_id INTEGER, 
	instrument VARCHAR NOT NULL, 
	version_id VARCHAR NOT NULL, 
	date DATE NOT NULL, 
	time_zone VARCHAR NOT NULL, 
	status VARCHAR NOT NULL, 
	source VARCHAR NOT NULL, 
	import_key VARCHAR, 
	failed_attention BOOLEAN NOT NULL, 
	started_at DATETIME, 
	completed_at DATETIME, 
	updated_at DATETIME NOT NULL, 
	FOREIGN KEY(participant) REFERENCES participant (code) ON DELETE CASCADE, 
	FOREIGN KEY(prompt_id) REFERENCES prompt (id) ON DELETE CASCADE, 
	FOREIGN KEY(version_id) REFERENCES instrument_version (id), 
	UNIQUE (import_key)
);
INSERT INTO "response" VALUES(1,'P52NHK3D5',3,'remark','remark-28a3dfee19-9dadbf2b75','2026-03-02','UTC','complete','chat',NULL,0,'2026-03-02 09:00:00.000000','2026-03-02 09:00:00.000000','2026-03-02 09:00:00.000000');
INSERT INTO "response" VALUES(2,'P52NHK3D5',2,'dsi_on','dsi_on-f3820be2f6-88dc95d90c','2026-03-02','UTC','complete','chat',NULL,0,'2026-03-02 20:00:00.000000','2026-03-02 20:00:00.000000','2026-03-02 20:00:00.000000');
INSERT INTO "response" VALUES(3,'P52NHK3D5',2,'pain_nrs','pain_nrs-09451cd562-f28933ca59','2026-03-02','UTC','complete','chat',NULL,0,'2026-03-02 20:00:00.000000','2026-03-02 20:00:00.000000','2026-03-02 20:00:00.000000');
INSERT INTO "response" VALUES(4,'P52NHK3D5',5,'dsi_on','dsi_on-f3820be2f6-88dc95d90c','2026-03-03','UTC','complete','chat',NULL,0,'2026-03-03 20:00:00.000000','2026-03-03 20:00:00.000000','2026-03-03 20:00:00.000000');
INSERT INTO "response" VALUES(5,'P52NHK3D5',5,'pain_nrs','pain_nrs-09451cd562-f28933ca59','2026-03-03','UTC','complete','chat',NULL,0,'2026-03-03 20:00:00.000000','2026-03-03 20:00:00.000000','2026-03-03 20:00:00.000000');
INSERT INTO "response" VALUES(6,'P52NHK3D5',5,'change_rating','change_rating-396d2123e0-983ba18100','2026-03-03','UTC','complete','chat',NULL,0,'2026-03-03 20:00:00.000000','2026-03-03 20:00:00.000000','2026-03-03 20:00:00.000000');
INSERT INTO "response" VALUES(7,'P52NHK3D5',6,'dsi_on','dsi_on-f3820be2f6-88dc95d90c','2026-03-04','UTC','open','chat',NULL,0,'2026-03-04 20:00:00.000000',NULL,'2026-03-04 20:00:00.000000');
CREATE TABLE score (
	response_id INTEGER NOT NULL, 
	scale VARCHAR NOT NULL, 
	value FLOAT, 
	label VARCHAR, 
	prorated BOOLEAN NOT NULL, 
	missing_reason VARCHAR, 
	PRIMARY KEY (response_id, scale), 
	FOREIGN KEY(response_id) REFERENCES response (id) ON DELETE CASCADE
);
INSERT INTO "score" VALUES(2,'total',4.0,NULL,0,NULL);
INSERT INTO "score" VALUES(3,'worst',8.0,NULL,0,NULL);
INSERT INTO "score" VALUES(4,'total',2.0,NULL,0,NULL);
INSERT INTO "score" VALUES(5,'worst',NULL,NULL,0,'skipped');
INSERT INTO "score" VALUES(6,'change',3.0,NULL,0,NULL);
CREATE TABLE send_budget (
	id INTEGER NOT NULL, 
	paused_until FLOAT NOT NULL, 
	next_slot FLOAT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "send_budget" VALUES(1,0.0,1.79783295713850021363e+09);
CREATE TABLE setting (
	"key" VARCHAR NOT NULL, 
	value VARCHAR NOT NULL, 
	PRIMARY KEY ("key")
);
INSERT INTO "setting" VALUES('protocol','eb16dd45b2');
INSERT INTO "setting" VALUES('key_fingerprint','83c90b6b6147bc04');
INSERT INTO "setting" VALUES('bot_username','cyclenote_local_bot');
INSERT INTO "setting" VALUES('listening_at','1797832956.2407594');
INSERT INTO "setting" VALUES('allocated','2');
CREATE INDEX ix_audit_participant ON audit (participant);
CREATE INDEX ix_login_failure_key ON login_failure ("key");
CREATE INDEX ix_participant_status ON participant (status);
CREATE INDEX ix_participant_wake_at ON participant (wake_at);
CREATE INDEX ix_bleeding_report_participant ON bleeding_report (participant);
CREATE INDEX ix_campaign_send_campaign ON campaign_send (campaign);
CREATE INDEX ix_chat_forget_at ON chat (forget_at);
CREATE INDEX ix_consent_participant ON consent (participant);
CREATE INDEX ix_flag_inbox ON flag (acknowledged_at, created_at);
CREATE INDEX ix_flag_kind ON flag (kind, acknowledged_at, created_at);
CREATE INDEX ix_flag_direction ON flag (direction, acknowledged_at, created_at);
CREATE INDEX ix_invite_participant ON invite (participant);
CREATE INDEX ix_pause_participant ON pause (participant);
CREATE INDEX ix_prompt_date_rule_status ON prompt (date, rule, status);
CREATE INDEX ix_prompt_participant_date ON prompt (participant, date);
CREATE INDEX ix_inbox_chat_id ON inbox (chat_id);
CREATE INDEX ix_inbox_state ON inbox (state, id);
CREATE INDEX ix_outbox_chat_id ON outbox (chat_id);
CREATE INDEX ix_outbox_counted_until ON outbox (counted_until);
CREATE INDEX ix_outbox_prompt_id ON outbox (prompt_id);
CREATE INDEX ix_outbox_queue ON outbox (done, priority, id);
CREATE INDEX ix_response_participant_date ON response (participant, date);
CREATE INDEX ix_response_prompt_id ON response (prompt_id);
CREATE INDEX ix_answer_response_id ON answer (response_id);
CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;
CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit WHEN NEW.participant IS NOT NULL OR NEW.detail <> '' OR NEW.id <> OLD.id OR NEW.at <> OLD.at OR NEW.actor <> OLD.actor OR NEW.action <> OLD.action OR OLD.participant IS NULL BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('chat',2);
INSERT INTO "sqlite_sequence" VALUES('outbox',53);
INSERT INTO "sqlite_sequence" VALUES('prompt',6);
INSERT INTO "sqlite_sequence" VALUES('response',7);
INSERT INTO "sqlite_sequence" VALUES('flag',1);
COMMIT;
